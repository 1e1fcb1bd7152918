const SPELLINGS: Record<string, string> = { umi: 'UMI', umis: 'UMIs', cdna: 'cDNA' };

/** A camelCase key as people read it: `belowUmiMinReads` is "below UMI min reads". */
export function inWords(key: string): string {
  return key
    .replace(/(?<=[a-z])[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`)
    .replace(/\b(umis?|cdna)\b/g, (word) => SPELLINGS[word]);
}
