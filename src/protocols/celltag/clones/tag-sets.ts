import { countsToOffsets, invert } from '../../../sequences/arrays.js';
import { sortByKeys } from '../../../sequences/key-sort.js';

/** Lists of numbers end to end: list i is `items[starts[i] .. starts[i + 1])`. */
export interface Lists {
  starts: Uint32Array;
  items: Uint32Array;
}

/** The distinct sets of tags, smallest first. Tags are numbered from the rarest, and ascend within a set. */
export interface TagSets extends Lists {
  /** For each set, the cells that have it, by their place among those given. */
  members: Lists;
}

/** `tags` has the ascending tags of each cell, all below `tagCount`. Cells of different `groups` share no tag. */
export function distinctSets(tags: Lists, tagCount: number, groups?: Uint32Array): TagSets {
  const { starts } = tags;
  const { items, count } = groups ? separateGroups(tags, tagCount, groups) : { items: tags.items, count: tagCount };
  const { order, isFirst } = sortByKeys(starts.length - 1, (level, cells, keys, from, to) => {
    for (let at = from; at < to; at++) {
      const start = starts[cells[at]];
      keys[at] = level === 0 ? starts[cells[at] + 1] - start : items[start + level - 1];
    }
    return level === 0 || level < starts[cells[from] + 1] - starts[cells[from]];
  });
  const memberStarts = new Uint32Array(isFirst.reduce((sum, flag) => sum + flag, 1));
  const setStarts = new Uint32Array(memberStarts.length);
  const frequencies = new Uint32Array(count);
  for (let at = 0, set = 0; at < order.length; at++) {
    if (!isFirst[at]) continue;
    memberStarts[set] = at;
    setStarts[set++] = starts[order[at] + 1] - starts[order[at]];
    for (let item = starts[order[at]]; item < starts[order[at] + 1]; item++) frequencies[items[item]]++;
  }
  memberStarts[memberStarts.length - 1] = order.length;
  const ranks = invert(
    sortByKeys(count, (_, all, keys, from, to) => {
      for (let at = from; at < to; at++) keys[at] = frequencies[all[at]];
      return false;
    }).order,
  );
  const ranked = new Uint32Array(countsToOffsets(setStarts));
  for (let set = 0; set + 1 < setStarts.length; set++) {
    const [from, first] = [starts[order[memberStarts[set]]], setStarts[set]];
    for (let to = first; to < setStarts[set + 1]; to++) {
      const rank = ranks[items[from + to - first]];
      let at = to;
      for (; at > first && ranked[at - 1] > rank; at--) ranked[at] = ranked[at - 1];
      ranked[at] = rank;
    }
  }
  return { starts: setStarts, items: ranked, members: { starts: memberStarts, items: order } };
}

/** Gives a tag a new number in each group. The cells of a group lie together. */
function separateGroups(
  { starts, items }: Lists,
  tagCount: number,
  groups: Uint32Array,
): { items: Uint32Array; count: number } {
  const lastGroups = new Int32Array(tagCount).fill(-1);
  const numbers = new Uint32Array(tagCount);
  const renumbered = new Uint32Array(items.length);
  let count = 0;
  for (let cell = 0; cell < groups.length; cell++) {
    for (let at = starts[cell]; at < starts[cell + 1]; at++) {
      if (lastGroups[items[at]] !== groups[cell]) numbers[items[at]] = count++;
      lastGroups[items[at]] = groups[cell];
      renumbered[at] = numbers[items[at]];
    }
  }
  return { items: renumbered, count };
}
