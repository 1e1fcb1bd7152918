/** What a file's name says about the reads in it. */
export interface FileLabel {
  /** The same for the files of one lane, which hold the mates of each other's reads. */
  lane: string;
  /** `R1` to `R4`, `I1` or `I2`. */
  read: string;
  /** False for a bare `_1` or `_2`, which may as well number samples. */
  isCertain: boolean;
}

const ENDINGS =
  /(?:\.(?:fastq|fq|fasta|fa|fna|sam|u?bam|qseq|txt|tsv|csv|jsonl?|xlsx|arrows?|parquet|b?gz|bz2|zst))+$/i;
/** `_R1_001`, `.read2`, `-I1`: the last such mark in a name. */
const ILLUMINA = /^(.*[._-]|)(?:(R[1-4]|I[12])|read_?([1-4]))((?:[._-].*)?)$/i;
/** `s_lane_read_tile_qseq`. */
const QSEQ = /^(s_\d+_)([1-4])(_\d+_qseq|_sequence)$/;
const BARE = /^(.*[._])([1-4])()$/;

function splitPath(path: string): { folder: string; stem: string } {
  const slash = Math.max(path.lastIndexOf('/'), path.lastIndexOf('\\'));
  return {
    folder: path.slice(0, slash + 1),
    stem: path
      .slice(slash + 1)
      .slice(-255)
      .replace(ENDINGS, ''),
  };
}

export function labelFile(path: string): FileLabel | null {
  const { folder, stem } = splitPath(path);
  const marked = ILLUMINA.exec(stem);
  if (marked) {
    const read = marked[2]?.toUpperCase() ?? `R${marked[3]}`;
    return { lane: `${folder}${marked[1]}*${marked[4]}`, read, isCertain: true };
  }
  const numbered = QSEQ.exec(stem) ?? BARE.exec(stem);
  if (!numbered) return null;
  return { lane: `${folder}${numbered[1]}#${numbered[3]}`, read: `R${numbered[2]}`, isCertain: numbered[3] !== '' };
}

/** A sample's name from its file's, less the marks of the sequencer: `liver_S2_L001_R1_001.fastq.gz` is `liver`. */
export function sampleOfFile(path: string, hasMates: boolean): string {
  const { stem } = splitPath(path);
  const unmarked = stem.replace(
    /(?:_S\d+(?=_))?(?:[._-]L\d{3})?(?:[._-](?:R[1-4]|I[12]|read_?[1-4])(?:_\d{3})?)?$/i,
    '',
  );
  return (hasMates && unmarked === stem ? stem.replace(/[._][1-4]$/, '') : unmarked) || stem;
}

export function folderOfFile(path: string): string {
  return splitPath(path).folder.split(/[/\\]/).at(-2) || '.';
}
