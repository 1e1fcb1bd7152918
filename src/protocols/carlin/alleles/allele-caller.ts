import { setImmediate } from 'node:timers/promises';
import type { ByReason } from '../../../drop-reasons.js';
import { rowCountOf } from '../../../formats/columns/text-column.js';
import { sortByKeys } from '../../../sequences/key-sort.js';
import { NONE } from '../../../sequences/packed.js';
import type { TextColumn } from '../../../sequences/rows.js';
import type { Run } from '../../run.js';
import type { TargetArray } from '../array.js';
import type { TallyRows, UmiRuns } from '../tally.js';
import { Aligner, type Alignment } from './aligner.js';
import { annotate } from './annotate.js';
import { basesOf, type Columns } from './columns.js';
import { consensus, type Shape, shapeOf } from './consensus.js';
import { withoutErrors } from './motif-changes.js';

/** A tag's outcome is the index of its allele, or one of these. */
export const UNCALLED = { fewReads: -1, noConsensus: -2, endDeleted: -3, noCalledUmi: -4 } as const satisfies ByReason;

const INSERTS_AT_ONCE = 4096;
const UMIS_AT_ONCE = 1024;
const BYTES_PER_SHAPE = 1500;

export interface Allele {
  annotation: string;
  shape: Shape;
}

export interface CallerRules {
  keepMismatches: boolean;
  /** An allele without its prefix or postfix is more likely a primer that bound in the wrong place. */
  refusesDeletedEnds: boolean;
}

/** Turns a sample's inserts into alleles. An insert is aligned when it is first needed, and never again. */
export class AlleleCaller {
  readonly alleles: Allele[] = [];
  aligned = 0;
  readonly #run: Run;
  readonly #array: TargetArray;
  readonly #inserts: TextColumn;
  readonly #rules: CallerRules;
  readonly #aligner: Aligner;
  readonly #shapeOfInsert: Uint32Array;
  readonly #shapes: Shape[] = [];
  readonly #shapeNumbers = new Map<Columns, number>();
  /** The shapes that are known to be the best alignment of their own bases. */
  readonly #settled = new Set<Shape>();
  readonly #alleleOfColumns = new Map<Columns, number>();
  readonly #alleleOfAnnotation = new Map<string, number>();

  constructor(run: Run, array: TargetArray, inserts: TextColumn, rules: CallerRules) {
    [this.#run, this.#array, this.#inserts, this.#rules] = [run, array, inserts, rules];
    this.#aligner = new Aligner(array);
    this.#shapeOfInsert = new Uint32Array(rowCountOf(inserts)).fill(NONE);
  }

  alignInsert(insert: number): Alignment {
    const { bytes, offsets } = this.#inserts;
    const alignment = this.#aligner.align(bytes.subarray(offsets[insert], offsets[insert + 1]));
    this.#shapeOfInsert[insert] = this.#numberShape(alignment.columns);
    if (++this.aligned % INSERTS_AT_ONCE === 0)
      this.#run.heap.require(INSERTS_AT_ONCE * BYTES_PER_SHAPE, 'Aligning the inserts');
    return alignment;
  }

  /** The outcome of each UMI. Without `passes`, all are asked for an allele. */
  async callUmis(rows: TallyRows, { starts, reads }: UmiRuns, passes?: Uint8Array): Promise<Int32Array> {
    const { signal, onProgress } = this.#run.context;
    const outcomes = new Int32Array(reads.length).fill(UNCALLED.fewReads);
    // UMIs of one allele follow each other, so that the aligner can keep the rows of their inserts' shared start.
    const leaders = commonestInserts(rows, starts);
    const { order } = sortByKeys(reads.length, (_, umis, keys, from, to) => {
      for (let at = from; at < to; at++) keys[at] = leaders[umis[at]];
      return false;
    });
    for (let done = 0; done < order.length; done++) {
      const umi = order[done];
      if (passes?.[umi] !== 0)
        outcomes[umi] = this.#call(this.#votes(rows, starts[umi], starts[umi + 1], reads[umi], leaders[umi]));
      if (done % UMIS_AT_ONCE > 0) continue;
      onProgress?.({ stage: 'label', done, total: reads.length });
      await setImmediate();
      signal?.throwIfAborted();
    }
    return outcomes;
  }

  /** The outcome of a cell from those of its UMIs, which have a vote each. */
  callCell(outcomes: Int32Array): number {
    const votes = new Map<Shape, number>();
    for (const { shape } of Array.from(outcomes).flatMap((outcome) => (outcome < 0 ? [] : this.alleles[outcome]))) {
      votes.set(shape, (votes.get(shape) ?? 0) + 1);
    }
    return votes.size > 0 ? this.#call(votes) : UNCALLED.noCalledUmi;
  }

  /**
   * A shape with more than half of a UMI's reads is its consensus whatever the others are, so those are not aligned.
   * Inserts that cost nothing or have several reads come first, and then those nearest in byte order to the commonest,
   * `leader`: they share the longest start with it.
   */
  #votes({ insert, reads }: TallyRows, from: number, to: number, all: number, leader: number): Map<Shape, number> {
    const votes = new Map<Shape, number>();
    const [early, late]: number[][] = [[], []];
    for (let row = from; row < to; row++) (this.#shapeOfInsert[insert[row]] === NONE ? late : early).push(row);
    late.sort((a, b) => reads[b] - reads[a] || Math.abs(insert[a] - leader) - Math.abs(insert[b] - leader));
    for (const row of early.concat(late)) {
      if (this.#shapeOfInsert[insert[row]] === NONE) this.alignInsert(insert[row]);
      const shape = this.#shapes[this.#shapeOfInsert[insert[row]]];
      const weight = (votes.get(shape) ?? 0) + reads[row];
      if (2 * weight > all) return new Map([[shape, weight]]);
      votes.set(shape, weight);
    }
    return votes;
  }

  #numberShape(aligned: Columns): number {
    const columns = this.#rules.keepMismatches ? aligned : withoutErrors(this.#array, aligned);
    let number = this.#shapeNumbers.get(columns);
    if (number === undefined) {
      number = this.#shapes.push(shapeOf(this.#array, columns)) - 1;
      this.#shapeNumbers.set(columns, number);
    }
    if (columns === aligned) this.#settled.add(this.#shapes[number]);
    return number;
  }

  #call(votes: Map<Shape, number>): number {
    const agreed = consensus(votes);
    if (!agreed) return UNCALLED.noConsensus;
    if (agreed.lacksEnd && this.#rules.refusesDeletedEnds) return UNCALLED.endDeleted;
    const allele = this.#alleleOfColumns.get(agreed.columns) ?? this.#addAllele(agreed);
    this.#alleleOfColumns.set(agreed.columns, allele);
    return allele;
  }

  /** An error can move a gap. Aligning the corrected bases gives one annotation for one sequence. */
  #addAllele(agreed: Shape): number {
    const bases = Buffer.from(basesOf(agreed.columns));
    const shape = this.#settled.has(agreed)
      ? agreed
      : this.#shapes[this.#numberShape(this.#aligner.align(bases).columns)];
    const annotation = annotate(this.#array, shape.columns);
    const allele = this.#alleleOfAnnotation.get(annotation) ?? this.alleles.push({ annotation, shape }) - 1;
    this.#alleleOfAnnotation.set(annotation, allele);
    return allele;
  }
}

function commonestInserts({ insert, reads }: TallyRows, starts: Uint32Array): Uint32Array {
  return starts.subarray(0, -1).map((first, umi) => {
    let best = first;
    for (let row = first + 1; row < starts[umi + 1]; row++) if (reads[row] > reads[best]) best = row;
    return insert[best];
  });
}
