import { splitHeaders } from '../../formats/reads/headers.js';
import type { ReadBatch } from '../../formats/reads/read-batch.js';
import type { Spans } from '../../formats/reads/spans.js';
import { constantSpans, joinSpans } from '../../formats/reads/spans.js';
import { TextBuilder } from '../../formats/reads/text-builder.js';
import type { CutSubreads, MoleculeLayout } from '../../reads/adapters/cut-subreads.js';
import { cutSubreads } from '../../reads/adapters/cut-subreads.js';
import type { Subread } from '../../reads/adapters/split-read.js';
import { splitRead } from '../../reads/adapters/split-read.js';
import type { Bases } from '../../reads/bases.js';

/** The tags of a subread's adapter configuration and of the strand that was sequenced. */
export const [CONFIGURATION_TAG, STRAND_TAG] = ['ac', 'rs'];

/** BAM has room for 254 bytes, and a subread adds its number. */
const LONGEST_NAME = 240;
const AT_SIGN = 64;
const ERROR_CHANCES = Float64Array.from({ length: 256 }, (_, byte) => 10 ** ((33 - byte) / 10));

/** Splits and labels the reads of a sample, and counts them. */
export class SubreadFinder {
  readonly figures = { reads: 0, fusedReads: 0, lowQuality: 0, unalignedSubreads: 0 };
  readonly #layout: MoleculeLayout;
  readonly #minQuality: number;

  constructor(layout: MoleculeLayout, minQuality: number) {
    [this.#layout, this.#minQuality] = [layout, minQuality];
  }

  /** The subreads of one read, which has none if its quality is too low. */
  split(reads: Bases, row: number): Subread[] {
    this.figures.reads++;
    const qualities = this.#minQuality > 0 && reads.qualities();
    if (qualities && readQuality(qualities, row) < this.#minQuality) {
      this.figures.lowQuality++;
      return [];
    }
    const { bytes, starts, ends } = reads.sequences();
    const subreads = splitRead(this.#layout.adapters, bytes, starts[row], ends[row]);
    if (subreads.length > 1) this.figures.fusedReads++;
    return subreads;
  }

  /** `rows` has the read of each subread. */
  cut(
    reads: Bases,
    rows: number[],
    subreads: Subread[],
  ): Omit<CutSubreads, 'labels'> & { tags: Record<string, Spans> } {
    const { labels, ...cdna } = cutSubreads(reads, rows, subreads, this.#layout);
    const words = (key: 'configuration' | 'strand'): Spans =>
      TextBuilder.rows(rows.length, (index, text) => text.ascii(subreads[index][key]));
    return { ...cdna, tags: { ...labels, [CONFIGURATION_TAG]: words('configuration'), [STRAND_TAG]: words('strand') } };
  }

  /** The subreads of a batch: as FASTQ whose comments are SAM tags, or as unmapped SAM records. */
  records(batch: ReadBatch, format: 'fastq' | 'sam'): Uint8Array {
    const rows: number[] = [];
    const subreads: Subread[] = [];
    for (let row = 0; row < batch.size; row++) {
      for (const subread of this.split(batch, row)) {
        rows.push(row);
        subreads.push(subread);
      }
    }
    const { tags, sequences, qualities } = this.cut(batch, rows, subreads);
    const [{ bytes, starts, ends }] = splitHeaders(batch.headers);
    let number = 0;
    const names = TextBuilder.rows(rows.length, (index, text) => {
      const row = rows[index];
      number = row === rows[index - 1] ? number + 1 : 1;
      // SAM has no empty name, and takes a line that starts with @ for its header.
      if (starts[row] === ends[row] || bytes[starts[row]] === AT_SIGN) text.ascii('_');
      text.copy(bytes, starts[row], Math.min(ends[row], starts[row] + LONGEST_NAME));
      if (number > 1 || row === rows[index + 1]) text.ascii(`_${number}`);
    });
    /** `text` in the rows where `values` has something, or else where it has nothing. */
    const where = (values: Spans, isFilled: boolean, text: string): Spans => {
      const spans = constantSpans(text, rows.length);
      return {
        ...spans,
        ends: spans.ends.map((end, row) => (values.starts[row] < values.ends[row] === isFilled ? end : 0)),
      };
    };
    const tagged = Object.entries(tags).flatMap(([tag, values]) => [where(values, true, `\t${tag}:Z:`), values]);
    const star = where(sequences, false, '*');
    const parts =
      format === 'fastq'
        ? ['@', names, ...tagged, '\n', sequences, '\n+\n', qualities, '\n']
        : [names, '\t4\t*\t0\t0\t*\t*\t0\t0\t', sequences, star, '\t', qualities, star, ...tagged, '\n'];
    return joinSpans(parts.map((part) => (typeof part === 'string' ? constantSpans(part, rows.length) : part))).bytes;
  }
}

/** The quality of the mean chance of error, as Nanopore's own tools give it. NaN without qualities. */
function readQuality({ bytes, starts, ends }: Spans, row: number): number {
  let errors = 0;
  for (let at = starts[row]; at < ends[row]; at++) errors += ERROR_CHANCES[bytes[at]];
  return -10 * Math.log10(errors / (ends[row] - starts[row])) + 1e-9;
}
