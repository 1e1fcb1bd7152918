import { startsWith } from '../byte-stream.js';
import type { InputFormat } from '../detect.js';

export const TAG_NAME = /^[A-Za-z][A-Za-z0-9]$/;
/** A header line, or a record as far as its CIGAR or its bases: a long read does not fit in the head. */
const SAM_LINE =
  /^(@(HD|SQ|RG|PG)\t[A-Z]\w:|@CO\t|[^\t]+\t\d+\t[^\t]+\t\d+\t\d+\t(\*\t[^\t]+\t\d+\t[-+]?\d+\t[*A-Za-z=.]|\d+[MIDNSHP=X][\dMIDNSHP=X]*(\t[^\t]+\t\d+\t[-+]?\d+\t|$)))/;
const QSEQ_LINE = /^[^\t]+\t[^\t]*\t\d+\t\d+\t-?\d+\t-?\d+\t[^\t]*\t\d\t[ACGTN.]+\t[!-~]+\t[01YN]$/i;

/** The first lines that are neither blank nor comments, without padding. */
function firstLines(head: Buffer, count: number): string[] {
  const lines: string[] = [];
  for (let start = 0; start < head.length && lines.length < count; ) {
    const end = head.indexOf(10, start) + 1 || head.length;
    const line = head.toString('latin1', start, end).trim();
    if (line !== '' && (lines.length > 0 || !/^[#;]/.test(line))) lines.push(line);
    start = end;
  }
  return lines;
}

function looksLikeFastq(head: Buffer): boolean {
  const [header = '', bases = '', plus = ''] = firstLines(head, 3);
  return header.startsWith('@') && (/^(\+|[A-Za-z.-]*$)/.test(bases) || plus.startsWith('+'));
}

/** The sequencing formats, which are tried before delimited text. */
export const READ_FORMATS: InputFormat[] = [
  {
    name: 'bam',
    binary: true,
    matches: (head) => startsWith(head, 'BAM\x01'),
    load: async () => (await import('./bam.js')).readBam,
  },
  {
    name: 'sam',
    matches: (head) => SAM_LINE.test(firstLines(head, 1)[0] ?? ''),
    load: async () => (await import('./sam.js')).readSam,
  },
  {
    name: 'qseq',
    matches: (head) => QSEQ_LINE.test(firstLines(head, 1)[0] ?? ''),
    load: async () => (await import('./qseq.js')).readQseq,
  },
  { name: 'fastq', matches: looksLikeFastq, load: async () => (await import('./fastq.js')).readFastq },
  {
    name: 'fasta',
    matches: (head) => firstLines(head, 1)[0]?.startsWith('>') ?? false,
    load: async () => (await import('./fasta.js')).readFasta,
  },
];

export function holdsReads({ format }: { format: string }): boolean {
  return READ_FORMATS.some(({ name }) => name === format);
}
