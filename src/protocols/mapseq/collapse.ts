import type { Search } from '../../search/search.js';
import { countsToOffsets, take } from '../../sequences/arrays.js';
import { takePacked } from '../../sequences/packed.js';
import type { ReadTable } from './read-table.js';
import { brainsOf, type Sample } from './samples.js';

export interface Collapse {
  /** For each brain, the ids of the barcodes that were replaced and of their replacements. */
  replaced: { brain: string; from: Uint32Array; to: Uint32Array }[];
  /** How many components have each number of barcodes. */
  sizes: Map<number, number>;
  /** Components in which another barcode than the representative has the most reads. */
  outread: number;
}

/** Replaces, in place, each barcode of a brain by the member of its component that is in the most rows. */
export async function collapse(
  table: ReadTable,
  samples: Sample[],
  distance: number,
  search: Search,
): Promise<Collapse> {
  const rules = { metric: 'hamming' as const, wildcard: false, bothStrands: false, distance };
  const result: Collapse = { replaced: [], sizes: new Map(), outread: 0 };
  const { barcode, barcodes } = table;
  for (const [brain, rows] of rowsByBrain(table, samples)) {
    const { ids, rowCounts, readCounts } = tally(table, rows);
    if (ids.length === 0) continue;
    const set = { ...takePacked(barcodes, ids), counts: rowCounts, groups: null };
    const labels = await search.components(set, rules);
    const best = chooseRepresentatives(labels, rowCounts, readCounts, result);
    const replacement = new Uint32Array(barcodes.size);
    for (let member = 0; member < ids.length; member++) replacement[ids[member]] = ids[best[labels[member]]];
    for (let index = 0; index < rows.length; index++) barcode[rows[index]] = replacement[barcode[rows[index]]];
    const from = ids.filter((id) => replacement[id] !== id);
    result.replaced.push({ brain, from, to: take(replacement, from) });
  }
  return result;
}

function rowsByBrain({ size, sample }: ReadTable, samples: Sample[]): [string, Uint32Array][] {
  const brains = brainsOf(samples);
  // Group 0 has the rows without a brain.
  const groupOf = Uint32Array.from(samples, ({ brain }) => brains.indexOf(brain) + 1);
  const ends = new Uint32Array(brains.length + 1);
  for (let row = 0; row < size; row++) ends[groupOf[sample[row]]]++;
  countsToOffsets(ends);
  const rows = new Uint32Array(size);
  for (let row = 0; row < size; row++) rows[ends[groupOf[sample[row]]]++] = row;
  return brains.map((brain, index) => [brain, rows.subarray(ends[index], ends[index + 1])]);
}

/** The distinct barcodes of some rows, in order, with their rows and reads. */
function tally(
  table: ReadTable,
  rows: Uint32Array,
): { ids: Uint32Array; rowCounts: Uint32Array; readCounts: Float64Array } {
  const { size } = table.barcodes;
  const [rowCounts, readCounts] = [new Uint32Array(size), new Float64Array(size)];
  let distinct = 0;
  for (let index = 0; index < rows.length; index++) {
    const id = table.barcode[rows[index]];
    if (rowCounts[id]++ === 0) distinct++;
    readCounts[id] += table.reads[rows[index]];
  }
  const ids = new Uint32Array(distinct);
  for (let id = 0, member = 0; id < size; id++) if (rowCounts[id] > 0) ids[member++] = id;
  return { ids, rowCounts: take(rowCounts, ids), readCounts: take(readCounts, ids) };
}

/** By label, which is a component's first member. Ties go to the most reads, and then to the first in the alphabet. */
function chooseRepresentatives(
  labels: Uint32Array,
  rows: Uint32Array,
  reads: Float64Array,
  result: Collapse,
): Uint32Array {
  const best = labels.slice();
  const members = new Uint32Array(labels.length);
  const mostReads = new Float64Array(labels.length);
  for (let member = 0; member < labels.length; member++) {
    const label = labels[member];
    const leader = best[label];
    if (rows[member] > rows[leader] || (rows[member] === rows[leader] && reads[member] > reads[leader])) {
      best[label] = member;
    }
    members[label]++;
    mostReads[label] = Math.max(mostReads[label], reads[member]);
  }
  for (let label = 0; label < labels.length; label++) {
    if (members[label] === 0) continue;
    result.sizes.set(members[label], (result.sizes.get(members[label]) ?? 0) + 1);
    if (mostReads[label] > reads[best[label]]) result.outread++;
  }
  return best;
}
