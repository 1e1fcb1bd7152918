import { setImmediate } from 'node:timers/promises';
import { gatherText, rowCountOf, textAt } from '../../formats/columns/text-column.js';
import { countsToOffsets } from '../../sequences/arrays.js';
import type { TextColumn } from '../../sequences/rows.js';
import { requireRoom, type Tally, tallyOf } from '../bulk/tally.js';
import { forEachNeighbour } from '../bulk/tally-tables.js';
import type { Run } from '../run.js';
import { Aligner, isLongEnough } from './aligner.js';
import { HitLists } from './hit-lists.js';

const ALIGNMENTS_BETWEEN_CHECKS = 1024;
/** The aligner keeps its targets in the heap, and an index of their words with a number for each base. */
const HEAP_BYTES = { target: 40, base: 16 };

/** Some rows of a column. Hits go by the column's rows. */
export interface Side {
  sequences: TextColumn;
  rows: Uint32Array;
}

/** Distinct stretches. Stretch i is part of the rows `owners[starts[i] .. starts[i + 1])`. */
interface Stretches extends Tally {
  starts: Uint32Array;
  owners: Uint32Array;
}

const lengthAt = ({ offsets }: TextColumn, row: number): number => offsets[row + 1] - offsets[row];

/**
 * The nearest targets of each sequence that has any within `distance`. With `slide`, the shorter of two is compared
 * with every stretch of the longer.
 */
export async function mismatchHits(
  run: Run,
  queries: Side,
  targets: Side,
  distance: number,
  slide = false,
): Promise<HitLists> {
  const lengthsOf = ({ sequences, rows }: Side): number[] =>
    slide ? [...new Set(rows.map((row) => lengthAt(sequences, row)))] : [];
  const left = stretches(run, queries, lengthsOf(targets), () => true);
  const right = stretches(run, targets, lengthsOf(queries), isLongEnough);
  const hits = new HitLists(rowCountOf(queries.sequences));
  await forEachNeighbour(run, { distance }, [left, right], (a, b, mismatches) => {
    const length = lengthAt(left.sequences, a);
    for (let own = left.starts[a]; own < left.starts[a + 1]; own++) {
      const query = left.owners[own];
      for (let other = right.starts[b]; other < right.starts[b + 1]; other++) {
        const target = right.owners[other];
        if (length < Math.min(lengthAt(queries.sequences, query), lengthAt(targets.sequences, target))) continue;
        if (!hits.has(query) || mismatches <= hits.figures[query]) hits.add(query, target, mismatches);
      }
    }
  });
  return hits;
}

/** Each sequence, and its stretches of the given lengths. */
function stretches(run: Run, { sequences, rows }: Side, lengths: number[], isUsable: typeof isLongEnough): Stretches {
  const forEachStretch = (visit: (row: number, start: number, length: number) => void): void => {
    for (const row of rows) {
      const whole = lengthAt(sequences, row);
      visit(row, sequences.offsets[row], whole);
      for (const length of lengths) {
        if (length >= whole || !isUsable(length, whole)) continue;
        for (let start = 0; start + length <= whole; start++) visit(row, sequences.offsets[row] + start, length);
      }
    }
  };
  let [size, bases] = [0, 0];
  forEachStretch((_row, _start, length) => {
    size++;
    bases += length;
  });
  requireRoom(run, 'Matching', size, bases);
  const [spans, sources] = [new Int32Array(2 * size), new Uint32Array(size)];
  let at = 0;
  forEachStretch((row, start, length) => {
    spans[2 * at] = start;
    spans[2 * at + 1] = start + length;
    sources[at++] = row;
  });
  const {
    ids: [ids],
    ...tally
  } = tallyOf(run, 'Matching', [
    { sequences: gatherText(sequences.bytes, spans), counts: new Float64Array(size).fill(1) },
  ]);
  const starts = new Uint32Array(tally.counts.length + 1);
  starts.set(tally.counts);
  countsToOffsets(starts);
  const [next, owners] = [starts.slice(), new Uint32Array(size)];
  for (let index = 0; index < size; index++) owners[next[ids[index]]++] = sources[index];
  return { ...tally, starts, owners };
}

/** The best of each sequence's top candidates, whatever its score. */
export async function alignmentHits(
  run: Run,
  { sequences, rows }: Side,
  targets: Side,
  candidates: number,
): Promise<HitLists> {
  const hits = new HitLists(rowCountOf(sequences));
  if (candidates === 0) return hits;
  const bytes = targets.rows.reduce(
    (sum, row) => sum + HEAP_BYTES.target + HEAP_BYTES.base * lengthAt(targets.sequences, row),
    0,
  );
  run.heap.require(bytes, `Aligning to ${targets.rows.length.toLocaleString('en-US')} sequences`);
  const aligner = new Aligner(Array.from(targets.rows, (row) => textAt(targets.sequences, row)));
  for (const [done, row] of rows.entries()) {
    if (done % ALIGNMENTS_BETWEEN_CHECKS === 0) {
      await setImmediate();
      run.context.signal?.throwIfAborted();
      run.context.onProgress?.({ stage: 'search', done, total: rows.length });
    }
    const best = aligner.align(textAt(sequences, row), candidates);
    for (const target of best.targets) hits.add(row, targets.rows[target], best.score);
  }
  return hits;
}
