import { setImmediate } from 'node:timers/promises';
import type { Monitor } from '../../../progress.js';
import { Forest } from '../../../search/forest.js';
import { indicesWhere, take } from '../../../sequences/arrays.js';
import type { Matrix } from '../matrix.js';
import type { Settings } from '../settings.js';
import type { Filtered } from './filter-cells.js';
import { neededOverlaps } from './overlaps.js';
import { SimilarSets } from './similar-sets.js';
import { distinctSets, type TagSets } from './tag-sets.js';

const SETS_BETWEEN_PAUSES = 4096;

function indexSets(matrix: Matrix, { kept, tags }: Filtered, settings: Settings): [TagSets, SimilarSets] {
  const groups = settings.perSample ? take(matrix.cells.sampleOf, kept) : undefined;
  const sets = distinctSets(tags, matrix.tagLibraries.length, groups);
  return [sets, new SimilarSets(sets, neededOverlaps(settings.jaccard, settings.jaccardInclusive, settings.maxTags))];
}

/** Each cell's clone, or -1. Clones are numbered from 0, by falling size and then by their first cell. */
export async function callClones(
  matrix: Matrix,
  filtered: Filtered,
  settings: Settings,
  monitor: Monitor,
): Promise<Int32Array> {
  const { kept } = filtered;
  const [{ members }, similar] = indexSets(matrix, filtered, settings);
  const total = members.starts.length - 1;
  const forest = new Forest(total);
  for (let set = 0; set < total; set++) {
    similar.unite(set, forest);
    if (set % SETS_BETWEEN_PAUSES > 0) continue;
    monitor.onProgress?.({ stage: 'search', done: set, total });
    await setImmediate();
    monitor.signal?.throwIfAborted();
  }
  const roots = forest.flatten();
  const sizes = new Uint32Array(total);
  const firstCells = new Uint32Array(total).fill(kept.length);
  for (let set = 0; set < total; set++) {
    sizes[roots[set]] += members.starts[set + 1] - members.starts[set];
    firstCells[roots[set]] = Math.min(firstCells[roots[set]], members.items[members.starts[set]]);
  }
  const ranked = indicesWhere(total, (root) => sizes[root] > 1).sort(
    (a, b) => sizes[b] - sizes[a] || firstCells[a] - firstCells[b],
  );
  const numbers = new Int32Array(total).fill(-1);
  for (let clone = 0; clone < ranked.length; clone++) numbers[ranked[clone]] = clone;
  const cloneOf = new Int32Array(matrix.cells.sampleOf.length).fill(-1);
  for (let set = 0; set < total; set++) {
    for (let at = members.starts[set]; at < members.starts[set + 1]; at++)
      cloneOf[kept[members.items[at]]] = numbers[roots[set]];
  }
  return cloneOf;
}

/** Every linked pair once, with the earlier cell first, the tags that they share and the tags in either. */
export function* linkedPairs(
  matrix: Matrix,
  filtered: Filtered,
  settings: Settings,
): Generator<[number, number, number, number]> {
  const { kept } = filtered;
  const [{ members }, similar] = indexSets(matrix, filtered, settings);
  const { starts, items } = members;
  for (let set = 0; set + 1 < starts.length; set++) {
    const size = similar.sizeOf(set);
    const linked: [number, number][] = [[set, size]];
    similar.neighbours(set, (other, shared) => linked.push([other, shared]));
    for (const [other, shared] of linked) {
      const either = size + similar.sizeOf(other) - shared;
      for (let a = starts[set]; a < starts[set + 1]; a++) {
        for (let b = other === set ? a + 1 : starts[other]; b < starts[other + 1]; b++) {
          yield [kept[Math.min(items[a], items[b])], kept[Math.max(items[a], items[b])], shared, either];
        }
      }
    }
  }
}
