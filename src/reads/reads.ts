import type { DropReason } from '../drop-reasons.js';
import { HamtileError } from '../errors.js';
import { FLAG, type ReadBatch } from '../formats/reads/read-batch.js';
import type { Spans } from '../formats/reads/spans.js';
import { type Bases, flipBases } from './bases.js';

/** One step of extraction. It cuts or changes the reads of a batch, or marks some as dropped. */
export type Step = (reads: Reads) => void;

/** A batch of fragments on its way through extraction. Dropped rows stay in place until the end. */
export class Reads {
  readonly size: number;
  /** The records of each fragment's first read. */
  readonly records: ReadBatch;
  /** Each read as it was sequenced, by its label. */
  readonly given = new Map<string, Bases>();
  readonly headers = new Map<string, Spans>();
  /** What is left of each read. */
  readonly templates = new Map<string, Bases>();
  readonly fields = new Map<string, Bases>();
  /** 0 for a row that is kept, and otherwise its place in `reasons`, counted from 1. */
  readonly dropped: Uint8Array;
  readonly reasons: DropReason[] = [];

  constructor(mates: ReadBatch[], labels: string[]) {
    this.records = mates[0];
    this.size = mates[0].size;
    this.dropped = new Uint8Array(this.size);
    for (const [index, mate] of mates.entries()) {
      const isReversed = mate.flags && new Uint8Array(mate.flags).map((flag) => flag & FLAG.reversed);
      const bases = isReversed?.includes(FLAG.reversed) ? flipBases(mate, isReversed) : mate;
      this.given.set(labels[index], bases);
      this.headers.set(labels[index], mate.headers);
      if (isTemplate(labels[index])) this.templates.set(labels[index], bases);
    }
  }

  /** The value of `dropped` for a reason. */
  reason(name: DropReason): number {
    return this.reasons.indexOf(name) + 1 || this.reasons.push(name);
  }

  /** Drops the rows that `fails` picks among those that are still kept. */
  drop(reason: DropReason, fails: (row: number) => boolean): void {
    const code = this.reason(reason);
    for (let row = 0; row < this.size; row++) if (this.dropped[row] === 0 && fails(row)) this.dropped[row] = code;
  }

  /** The qualities of `bases`, which `flag` cannot do without. */
  needQualities(bases: Bases, flag: string): Spans {
    const sequences = bases.sequences();
    const qualities = bases.qualities();
    for (let row = 0; row < this.size; row++) {
      const length = sequences.ends[row] - sequences.starts[row];
      if (qualities && (this.dropped[row] !== 0 || qualities.ends[row] - qualities.starts[row] === length)) continue;
      throw new HamtileError('input', `${this.records.place(row)}: the read has no qualities. Leave out ${flag}.`);
    }
    return qualities ?? sequences;
  }
}

/** Index reads hold no template unless a read structure says so. */
export function isTemplate(label: string): boolean {
  return label.startsWith('R');
}

/** A field that is text and not bases of the read, such as a sample's name. */
export function textField(text: Spans): Bases {
  return { sequences: () => text, qualities: () => null };
}
