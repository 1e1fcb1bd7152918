import { setImmediate } from 'node:timers/promises';
import { sortByKeys } from '../../../sequences/key-sort.js';
import { NONE } from '../../../sequences/packed.js';
import type { TextColumn } from '../../../sequences/rows.js';
import type { Run } from '../../run.js';
import type { TargetArray } from '../array.js';
import { indicesWhere, sizeOf, type TallyRows, type UmiRuns } from '../tally.js';
import { Aligner, type Alignment } from './aligner.js';
import { annotate } from './annotate.js';
import { basesOf, type Columns } from './columns.js';
import { consensus, type Shape, shapeOf } from './consensus.js';
import { withoutErrors } from './motif-changes.js';

/** A tag's outcome is the index of its allele, or one of these. */
export const UNCALLED = { fewReads: -1, noConsensus: -2, endDeleted: -3, noCalledUmi: -4 } as const;

const INSERTS_AT_ONCE = 4096;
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
    this.#shapeOfInsert = new Uint32Array(sizeOf(inserts)).fill(NONE);
  }

  alignInsert(insert: number): Alignment {
    const { bytes, offsets } = this.#inserts;
    const alignment = this.#aligner.align(bytes.subarray(offsets[insert], offsets[insert + 1]));
    this.#shapeOfInsert[insert] = this.#numberShape(alignment.columns);
    if (++this.aligned % INSERTS_AT_ONCE === 0)
      this.#run.heap.require(INSERTS_AT_ONCE * BYTES_PER_SHAPE, 'Aligning the inserts');
    return alignment;
  }

  /** The outcome of each UMI. An insert with most of a UMI's reads is its consensus, whatever the others are. */
  async callUmis({ insert, reads }: TallyRows, runs: UmiRuns, passes?: Uint8Array): Promise<Int32Array> {
    const from = runs.starts.slice(0, -1);
    const to = runs.starts.slice(1);
    const isNeeded = new Uint8Array(this.#shapeOfInsert.length);
    for (let umi = 0; umi < from.length; umi++) {
      if (passes?.[umi] === 0) continue;
      for (let row = from[umi]; row < to[umi]; row++) {
        if (2 * reads[row] > runs.reads[umi]) [from[umi], to[umi]] = [row, row + 1];
      }
      for (let row = from[umi]; row < to[umi]; row++) isNeeded[insert[row]] = 1;
    }
    await this.#alignAll(indicesWhere(isNeeded.length, (id) => isNeeded[id] === 1 && this.#shapeOfInsert[id] === NONE));
    return new Int32Array(from.length).map((_, umi) => {
      if (passes?.[umi] === 0) return UNCALLED.fewReads;
      const votes = new Map<Shape, number>();
      for (let row = from[umi]; row < to[umi]; row++) {
        const shape = this.#shapes[this.#shapeOfInsert[insert[row]]];
        votes.set(shape, (votes.get(shape) ?? 0) + reads[row]);
      }
      return this.#call(votes);
    });
  }

  /** The outcome of a cell from those of its UMIs, which have a vote each. */
  callCell(outcomes: Int32Array): number {
    const votes = new Map<Shape, number>();
    for (const { shape } of Array.from(outcomes).flatMap((outcome) => (outcome < 0 ? [] : this.alleles[outcome]))) {
      votes.set(shape, (votes.get(shape) ?? 0) + 1);
    }
    return votes.size > 0 ? this.#call(votes) : UNCALLED.noCalledUmi;
  }

  async #alignAll(inserts: Uint32Array): Promise<void> {
    const { offsets } = this.#inserts;
    const { signal, onProgress } = this.#run.context;
    const { order } = sortByKeys(inserts.length, (_, sorted, lengths, from, to) => {
      for (let at = from; at < to; at++) lengths[at] = offsets[inserts[sorted[at]] + 1] - offsets[inserts[sorted[at]]];
      return false;
    });
    for (let done = 0; done < order.length; done += INSERTS_AT_ONCE) {
      for (const index of order.subarray(done, done + INSERTS_AT_ONCE)) this.alignInsert(inserts[index]);
      onProgress?.({ stage: 'label', done, total: order.length });
      await setImmediate();
      signal?.throwIfAborted();
    }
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
