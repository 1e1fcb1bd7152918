import { textFromStrings } from '../../../formats/columns/text-column.js';
import { indicesWhere } from '../../../sequences/arrays.js';
import { libraryKey } from '../input/tag-text.js';
import type { Whitelist } from '../input/whitelist.js';
import type { Matrix } from '../matrix.js';
import type { Settings } from '../settings.js';
import { pickText } from '../text-index.js';
import type { Lists } from './tag-sets.js';

/** What the filters leave of one library. */
export interface Filtered {
  /** For each cell, its tags: all, those with enough UMIs, and those of them that are in the whitelist. */
  seen: Uint32Array;
  present: Uint32Array;
  listed: Uint32Array;
  /** The cells whose number of listed tags is within bounds, and those tags. */
  kept: Uint32Array;
  tags: Lists;
}

/** 1 for each tag of the matrix that passes the whitelist. Without any whitelist, all do. */
export function listedTags({ tags, tagLibraries }: Matrix, whitelist: Whitelist): Uint8Array {
  if (whitelist.libraries.size === 0) return new Uint8Array(tagLibraries.length).fill(1);
  const keys = textFromStrings(
    Array.from({ length: (tagLibraries.at(-1) ?? 0) + 1 }, (_, library) => libraryKey(library)),
  );
  return new Uint8Array(
    whitelist.tags.find(pickText(keys, new Uint32Array(tagLibraries)), tags).map((at) => Number(at >= 0)),
  );
}

export function filterCells(
  { cells: { sampleOf }, entries: { cells, tags, umis }, tagLibraries }: Matrix,
  library: number,
  isListed: Uint8Array,
  { minUmis, minTags, maxTags }: Settings,
): Filtered {
  const [seen, present, listed] = [0, 1, 2].map(() => new Uint32Array(sampleOf.length));
  for (let at = 0; at < cells.length; at++) {
    if (tagLibraries[tags[at]] !== library) continue;
    seen[cells[at]]++;
    if (umis[at] < minUmis) continue;
    present[cells[at]]++;
    listed[cells[at]] += isListed[tags[at]];
  }
  const isKept = (cell: number): boolean => listed[cell] >= minTags && listed[cell] <= maxTags;
  const kept = indicesWhere(sampleOf.length, isKept);
  const starts = new Uint32Array(kept.length + 1);
  for (let at = 0; at < kept.length; at++) starts[at + 1] = starts[at] + listed[kept[at]];
  const items = new Uint32Array(starts[kept.length]);
  for (let at = 0, used = 0; at < cells.length; at++) {
    const tag = tags[at];
    if (tagLibraries[tag] === library && umis[at] >= minUmis && isListed[tag] && isKept(cells[at])) items[used++] = tag;
  }
  return { seen, present, listed, kept, tags: { starts, items } };
}
