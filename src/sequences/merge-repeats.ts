import { arrayLike, countsToOffsets, sharedLike, take } from './arrays.js';
import { firstKeys, sortByBytes } from './byte-order.js';
import { countDigits, type Sorted, varyingBits } from './key-sort.js';
import { type Counts, type SequenceSet, takePacked, widthOf, wordCount } from './packed.js';
import { release } from './pages.js';

/** Sequences in any order, which may repeat. `rowCounts` are summed along with the counts. */
export interface Entries extends SequenceSet {
  rowCounts: Float64Array | null;
}

/** Above this, the fetches of a sort miss the cache, and it pays to move the entries into pieces first. */
const PIECES_FROM = 2 ** 17;
const PIECE_BITS = 8;

/**
 * Sorts entries by group and bytes, and merges the equal ones. It takes over their arrays, and may free them.
 * `idOfEntry`, if given, receives the id that each entry ends up with.
 */
export function mergeRepeats(entries: Entries, idOfEntry: Uint32Array | null, piecesFrom = PIECES_FROM): Entries {
  const isEvenlySpaced = wordCount(entries) === entries.size * widthOf(entries.maxLength);
  return entries.size < piecesFrom || !isEvenlySpaced
    ? mergeAtOnce(entries, idOfEntry, 0)
    : mergeInPieces(entries, idOfEntry);
}

function mergeAtOnce(entries: Entries, idOfEntry: Uint32Array | null, firstId: number): Entries {
  const sorted = sortByBytes(entries, entries.groups);
  const firsts = firstOfEachRun(sorted);
  if (idOfEntry) numberRuns(sorted, firstId, idOfEntry);
  return {
    ...takePacked(entries, firsts),
    counts: sumRuns(sorted, entries.counts, firsts.length),
    groups: entries.groups && take(entries.groups, firsts),
    rowCounts: entries.rowCounts && sumRuns(sorted, entries.rowCounts, firsts.length),
  };
}

type Column = Int32Array | Counts;

/** Applies `change` to each array of evenly spaced entries, with its number of elements to an entry. Lengths are left out. */
function mapColumns(
  entries: Entries,
  size: number,
  change: <Values extends Column>(values: Values, stride: number) => Values,
): Entries {
  const { planes, unknown, counts, groups, rowCounts, maxLength } = entries;
  const width = widthOf(maxLength);
  return {
    size,
    planes: change(planes, 2 * width),
    unknown: unknown && change(unknown, width),
    maxLength,
    ragged: null,
    counts: change(counts, 1),
    groups: groups && change(groups, 1),
    rowCounts: rowCounts && change(rowCounts, 1),
  };
}

function slice(entries: Entries, from: number, to: number): Entries {
  return mapColumns(
    entries,
    to - from,
    (values, stride) => values.subarray(from * stride, to * stride) as typeof values,
  );
}

function mergeInPieces(entries: Entries, idOfEntry: Uint32Array | null): Entries {
  const { places, ends } = placeInPieces(entries);
  const moved = mapColumns(entries, entries.size, (values, stride) => {
    const scattered = scatter(values, stride, places);
    release(values);
    return scattered;
  });
  const lengths = entries.ragged && moveLengths(entries.ragged.lengths, places);
  const movedIds = idOfEntry && new Uint32Array(entries.size);
  let size = 0;
  for (let piece = 0, from = 0; piece < ends.length; from = ends[piece++]) {
    if (ends[piece] === from) continue;
    const own = withLengths(slice(moved, from, ends[piece]), lengths?.subarray(from, ends[piece]));
    const merged = mergeAtOnce(own, movedIds?.subarray(from, ends[piece]) ?? null, size);
    const target = slice(moved, size, size + merged.size);
    target.unknown?.fill(0);
    for (const column of ['planes', 'unknown', 'counts', 'groups', 'rowCounts'] as const)
      target[column]?.set(merged[column] ?? []);
    if (merged.ragged) lengths?.set(merged.ragged.lengths, size);
    else lengths?.fill(merged.maxLength, size, size + merged.size);
    size += merged.size;
  }
  if (movedIds) idOfEntry?.set(take(movedIds, places));
  release(places);
  const merged = slice(moved, 0, size);
  // A copy lets go of the memory of many repeats.
  const tight =
    2 * size < entries.size ? mapColumns(merged, size, (values) => values.slice() as typeof values) : merged;
  return withLengths(tight, lengths?.slice(0, size));
}

function moveLengths(lengths: Uint16Array, places: Uint32Array): Uint16Array {
  const moved = arrayLike(lengths, places.length);
  for (let index = 0; index < places.length; index++) moved[places[index]] = lengths[index];
  return moved;
}

/** Gives evenly spaced entries their lengths back, where those differ. */
function withLengths(entries: Entries, lengths: Uint16Array | undefined): Entries {
  if (!lengths) return entries;
  const starts = arrayLike(new Uint32Array(0), entries.size);
  const width = widthOf(entries.maxLength);
  for (let index = 0; index < starts.length; index++) starts[index] = index * width;
  return { ...entries, ragged: { lengths, starts } };
}

/** Splits the entries by the top bits in which their first sort keys differ. */
function placeInPieces(entries: Entries): { places: Uint32Array; ends: Int32Array } {
  const keys = firstKeys(entries, entries.groups);
  const shift = Math.max(0, 32 - Math.clz32(varyingBits(keys, 0, keys.length)) - PIECE_BITS);
  const ends = new Int32Array(1 << PIECE_BITS);
  countDigits(keys, 0, keys.length, shift, ends.length - 1, ends);
  countsToOffsets(ends);
  replaceWithPlaces(keys, shift, ends);
  return { places: new Uint32Array(keys.buffer), ends };
}

function replaceWithPlaces(keys: Int32Array, shift: number, next: Int32Array): void {
  const mask = next.length - 1;
  for (let index = 0; index < keys.length; index++) keys[index] = next[(keys[index] >> shift) & mask]++;
}

function scatter<Values extends Column>(values: Values, stride: number, places: Uint32Array): Values {
  // In shared memory, where the threads of a search need no copy of it.
  const moved = sharedLike(values, places.length * stride);
  // As 32-bit words, so that the loop sees one type of array.
  const words = (array: Column): Int32Array => new Int32Array(array.buffer, array.byteOffset, moved.byteLength / 4);
  scatterWords(words(values), (stride * values.BYTES_PER_ELEMENT) / 4, places, words(moved));
  return moved;
}

function scatterWords(source: Int32Array, stride: number, places: Uint32Array, target: Int32Array): void {
  for (let index = 0, from = 0; index < places.length; index++) {
    for (let to = places[index] * stride, end = to + stride; to < end; ) target[to++] = source[from++];
  }
}

function firstOfEachRun({ order, isFirst }: Sorted): Uint32Array {
  if (!isFirst.includes(0)) return order;
  const firsts = new Uint32Array(order.length + 1);
  let runs = 0;
  for (let index = 0; index < order.length; index++) {
    firsts[runs] = order[index];
    runs += isFirst[index];
  }
  return firsts.subarray(0, runs);
}

function sumRuns<Values extends Counts>({ order, isFirst }: Sorted, values: Values, runs: number): Values {
  const sums = arrayLike(values, runs);
  for (let index = 0, run = -1; index < order.length; index++) {
    run += isFirst[index];
    sums[run] += values[order[index]];
  }
  return sums;
}

function numberRuns({ order, isFirst }: Sorted, firstId: number, ids: Uint32Array): void {
  for (let index = 0, id = firstId - 1; index < order.length; index++) {
    id += isFirst[index];
    ids[order[index]] = id;
  }
}
