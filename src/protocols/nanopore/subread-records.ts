import type { TaggedReads } from '../../formats/bam/unmapped-records.js';
import { splitHeaders } from '../../formats/reads/headers.js';
import { type ReadBatch, rowRange } from '../../formats/reads/read-batch.js';
import type { Spans } from '../../formats/reads/spans.js';
import { constantSpans, joinSpans, pickSpans } from '../../formats/reads/spans.js';
import { TextBuilder } from '../../formats/reads/text-builder.js';
import type { CutSubreads, MoleculeLayout } from '../../reads/adapters/cut-subreads.js';
import { cutSubreads } from '../../reads/adapters/cut-subreads.js';
import { findAdapters } from '../../reads/adapters/find-adapters.js';
import type { Subread } from '../../reads/adapters/split-read.js';
import { splitRead } from '../../reads/adapters/split-read.js';
import type { Bases } from '../../reads/bases.js';
import { countSigns, type KitSigns } from './kit-signs.js';

/** The tags of a subread's adapter configuration and of the strand that was sequenced. */
export const [CONFIGURATION_TAG, STRAND_TAG] = ['ac', 'rs'];

/** BAM has room for 254 bytes, and a subread adds its number. */
const LONGEST_NAME = 240;
const AT_SIGN = 64;
const ERROR_CHANCES = Float64Array.from({ length: 256 }, (_, byte) => 10 ** ((33 - byte) / 10));

/** Splits and labels the reads of a sample, and counts them. */
export class SubreadFinder {
  readonly figures = { reads: 0, fusedReads: 0, lowQuality: 0, unalignedSubreads: 0 };
  readonly signs: KitSigns = { subreads: 0, threePrime: 0, fivePrime: 0, shortUmi: 0 };
  readonly #layout: MoleculeLayout;
  readonly #minQuality: number;

  constructor(layout: MoleculeLayout, minQuality: number) {
    [this.#layout, this.#minQuality] = [layout, minQuality];
  }

  /** The subreads of each of the `given` rows. A read has none if its quality is too low, and then it is left out. */
  split(reads: Bases, given: Int32Array): { rows: Int32Array; subreads: Subread[][] } {
    const { adapters } = this.#layout;
    const qualities = this.#minQuality > 0 && reads.qualities();
    const rows = qualities ? given.filter((row) => !(readQuality(qualities, row) < this.#minQuality)) : given;
    const spans = pickSpans(reads.sequences(), rows);
    const subreads = findAdapters(adapters, spans).map((hits, index) =>
      splitRead(adapters, hits, spans.starts[index], spans.ends[index]),
    );
    this.figures.reads += given.length;
    this.figures.lowQuality += given.length - rows.length;
    for (const own of subreads) {
      if (own.length > 1) this.figures.fusedReads++;
      for (const subread of own) countSigns(this.signs, spans.bytes, subread);
    }
    return { rows, subreads };
  }

  /** `rows` has the read of each subread. */
  cut(
    reads: Bases,
    rows: ArrayLike<number>,
    subreads: Subread[],
  ): Omit<CutSubreads, 'labels'> & { tags: Record<string, Spans> } {
    const { labels, ...cdna } = cutSubreads(reads, rows, subreads, this.#layout);
    const words = (key: 'configuration' | 'strand'): Spans =>
      TextBuilder.rows(rows.length, (index, text) => text.ascii(subreads[index][key]));
    return { ...cdna, tags: { ...labels, [CONFIGURATION_TAG]: words('configuration'), [STRAND_TAG]: words('strand') } };
  }

  /** The subreads of a batch, with their names and tags. */
  label(batch: ReadBatch): TaggedReads {
    const split = this.split(batch, rowRange(0, batch.size));
    const rows: number[] = [];
    const subreads: Subread[] = [];
    for (let index = 0; index < split.rows.length; index++) {
      for (const subread of split.subreads[index]) {
        rows.push(split.rows[index]);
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
    return { names, sequences, qualities, tags };
  }
}

/** FASTQ whose comments are SAM tags. */
export function taggedFastq({ names, sequences, qualities, tags }: TaggedReads): Uint8Array {
  const size = names.starts.length;
  const tagged = Object.entries(tags).flatMap(([tag, values]) => {
    const prefix = constantSpans(`\t${tag}:Z:`, size);
    return [
      { ...prefix, ends: prefix.ends.map((end, row) => (values.starts[row] < values.ends[row] ? end : 0)) },
      values,
    ];
  });
  const parts = ['@', names, ...tagged, '\n', sequences, '\n+\n', qualities, '\n'];
  return joinSpans(parts.map((part) => (typeof part === 'string' ? constantSpans(part, size) : part))).bytes;
}

/** The quality of the mean chance of error, as Nanopore's own tools give it. NaN without qualities. */
function readQuality({ bytes, starts, ends }: Spans, row: number): number {
  let errors = 0;
  for (let at = starts[row]; at < ends[row]; at++) errors += ERROR_CHANCES[bytes[at]];
  return -10 * Math.log10(errors / (ends[row] - starts[row])) + 1e-9;
}
