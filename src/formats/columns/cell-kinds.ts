/** How R, pandas, SQL and spreadsheets write a missing value. */
export const MISSING = /^(?:NA|NaN|nan|N\/A|n\/a|#N\/A|<NA>|NULL|null|None)$/;

const SEQUENCE_WORD =
  /(?:^|[^a-z])(?:seqs?|sequences?|(?:cell|c)?barcodes?|c?bcs?|umis?|(?:cell)?tags?|cells?|c?dna|s?g?rna|guides?|spacers?|cb|ub|representative)(?:[^a-z]|$)/i;

/** Whether a column with this name is likely to hold DNA. */
export function namesSequences(name: string): boolean {
  return name.length <= 40 && SEQUENCE_WORD.test(name.replace(/([a-z])([A-Z][a-z])/g, '$1 $2'));
}

/** Whether a cell reads as DNA rather than as a word. It may have a stray character, which is reported later. */
export function looksLikeDna(cell: string): boolean {
  const start = cell.slice(0, 200);
  if (/^[ACGTN]{4,}$/.test(start)) return true;
  const text = start.replace(/-\d{1,9}$/, '');
  if (MISSING.test(text) || /^count$/i.test(text)) return false;
  if (text.length < 8 && text !== text.toUpperCase() && text !== text.toLowerCase()) return false;
  if (/^[ACGTUN.-]+$/i.test(text)) return /[A-Z]/i.test(text);
  if (text.length < 12 && namesSequences(text)) return false;
  if (text.length >= 8 && /^[ACGTUNRYSWKMBDHV.-]+$/.test(text)) return true;
  return text.length >= 4 && text.replace(/[^ACGTN]/gi, '').length >= 0.75 * text.length;
}

export function looksLikeNumber(cell: string): boolean {
  return cell.length <= 40 && /^[+-]?(?:\d[\d.,'’\s]*|[.,]\d+)(?:e[+-]?\d+)?$/i.test(cell);
}

/** Whether at least half of the cells that have a value pass the test. */
export function mostly(cells: string[], test: (cell: string) => boolean): boolean {
  const present = cells.filter((cell) => cell !== '' && !MISSING.test(cell));
  return present.length > 0 && 2 * present.filter(test).length >= present.length;
}

/** The columns that hold DNA. Labels such as "A" and "C" do not count when there are longer sequences beside them. */
export function columnsOfDna<Column extends { cells: string[] }>(columns: Column[]): Column[] {
  const dna = columns.filter(({ cells }) => mostly(cells, looksLikeDna));
  const long = dna.filter(({ cells }) => cells.some((cell) => cell.length > 3 && looksLikeDna(cell)));
  return long.length > 0 ? long : dna;
}
