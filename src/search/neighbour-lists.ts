import { countsToOffsets, indicesWhere, take } from '../sequences/arrays.js';
import { withHugePages } from '../sequences/pages.js';
import type { Searchable } from './blocks.js';
import type { SearchRules } from './joins.js';
import type { Search } from './search.js';
import type { Visit } from './sink.js';

/** The lists of some consecutive owners: that of `owners[i]` is `neighbours[starts[i] .. starts[i + 1])`. */
export interface ListWindow {
  owners: Uint32Array;
  starts: Uint32Array;
  /** In no particular order, each once in a list. */
  neighbours: Uint32Array;
}

export interface ListRequest {
  left: Searchable;
  right?: Searchable;
  /** Within one set: only these of it take part. They are in ascending order. */
  ids?: Uint32Array;
  rules: SearchRules;
  /** Every id of `left` that takes part, in the order in which the lists are wanted. */
  order: Uint32Array;
  /** Whether `owner` lists `neighbour`. Within one set, it is asked in both directions. */
  keep(owner: number, neighbour: number): boolean;
  /** Sees every pair of the first search, whether it is kept or not. */
  onPair?: Visit;
  /** The most list entries to hold at a time. Each takes `BYTES_PER_ENTRY`. */
  maxEntries: number;
}

/** What a reader no longer needs, asked as each window begins. Lists may then lack it. */
export interface Wanted {
  owner?(owner: number): boolean;
  /** The neighbours that still matter to the lists of these owners. */
  neighbours?(owners: Uint32Array): (neighbour: number) => boolean;
}

export const BYTES_PER_ENTRY = 12;

/**
 * Each sequence's neighbours, in bounded memory. Where all the lists fit, one search finds them. Otherwise that search
 * only counts them, and each window of owners that fits is searched for when it is wanted.
 */
export class NeighbourLists {
  private readonly search: Search;
  private readonly request: ListRequest;
  /** Entries of each owner, repeats included; null once `whole` is known. */
  private sizes: Uint32Array | null = null;
  private whole: ListWindow | null = null;

  private constructor(search: Search, request: ListRequest) {
    this.search = search;
    this.request = request;
  }

  static async find(search: Search, request: ListRequest): Promise<NeighbourLists> {
    const { left, right, ids, rules, order, keep, onPair, maxEntries } = request;
    const lists = new NeighbourLists(search, request);
    const sizes = withHugePages(new Uint32Array(left.size));
    let edges = new Edges() as Edges | null;
    const add = (owner: number, neighbour: number): void => {
      sizes[owner]++;
      if (edges && edges.add(owner, neighbour) > maxEntries) edges = null;
    };
    await search.forEachPair({ left, leftIds: ids, right }, rules, (a, b) => {
      onPair?.(a, b);
      if (keep(a, b)) add(a, b);
      if (!right && keep(b, a)) add(b, a);
    });
    if (!edges) {
      lists.sizes = sizes;
      return lists;
    }
    const places = sizes;
    for (let place = 0; place < order.length; place++) places[order[place]] = place;
    lists.whole = lists.toWindow(edges, order, places);
    return lists;
  }

  /** The lists in order. They may be read again. */
  async *windows({ owner: isWanted = () => true, neighbours }: Wanted = {}): AsyncGenerator<ListWindow> {
    const { whole, sizes } = this;
    if (whole) yield whole;
    if (!sizes) return;
    const { left, right = left, ids, rules, order, keep, maxEntries } = this.request;
    const places = withHugePages(new Uint32Array(left.size));
    for (let from = 0, to = 0; from < order.length; from = to) {
      const searched: number[] = [];
      for (let entries = 0; to < order.length; to++) {
        const size = isWanted(order[to]) ? sizes[order[to]] : 0;
        if (entries > 0 && (entries + size > maxEntries || searched.length === MAX_SEARCHED)) break;
        entries += size;
        places[order[to]] = to - from;
        if (size > 0) searched.push(order[to]);
      }
      const edges = new Edges();
      const leftIds = Uint32Array.from(searched).sort();
      const rightIds = neighbours ? narrow(ids, right.size, neighbours(leftIds)) : ids;
      await this.search.forEachPair({ left, leftIds, right, rightIds }, rules, (a, b) => {
        if (keep(a, b)) edges.add(a, b);
      });
      yield this.toWindow(edges, order.subarray(from, to), places);
    }
  }

  /** `places` gives each owner's index in `owners`. */
  private toWindow({ pages }: Edges, owners: Uint32Array, places: Uint32Array): ListWindow {
    // Shifted by one, so that filling the lists leaves each start in its place.
    const starts = withHugePages(new Uint32Array(owners.length + 1));
    const next = starts.subarray(1);
    for (const page of pages) {
      for (let at = 1; at < page[0]; at += 2) {
        page[at] = places[page[at]];
        next[page[at]]++;
      }
    }
    const neighbours = withHugePages(new Uint32Array(countsToOffsets(next)));
    for (const page of pages) for (let at = 1; at < page[0]; at += 2) neighbours[next[page[at]]++] = page[at + 1];
    const { left, right = left, rules } = this.request;
    const window = { owners, starts, neighbours };
    if (rules.metric === 'levenshtein' || rules.bothStrands) dropRepeats(window, right.size);
    return window;
  }
}

/** Those that matter of `ids`, or without them of all ids below `size`. */
function narrow(ids: Uint32Array | undefined, size: number, matters: (id: number) => boolean): Uint32Array {
  if (!ids) return indicesWhere(size, matters);
  const kept = indicesWhere(ids.length, (at) => matters(ids[at]));
  return take(ids, kept);
}

/** Keeps the list of ids to search well within the JavaScript heap. */
const MAX_SEARCHED = 2 ** 22;

/** Pairs of (owner, neighbour) in pages, which grow without copying. A page's first element is its used length. */
class Edges {
  readonly pages: Uint32Array[] = [];
  private page = Uint32Array.of(1);
  private size = 0;

  /** Returns the new number of edges. */
  add(owner: number, neighbour: number): number {
    if (this.page[0] === this.page.length) {
      this.page = withHugePages(new Uint32Array(1 + 2 * Math.min(2 ** 21, Math.max(256, this.size))));
      this.page[0] = 1;
      this.pages.push(this.page);
    }
    const { page } = this;
    page[page[0]] = owner;
    page[page[0] + 1] = neighbour;
    page[0] += 2;
    return ++this.size;
  }
}

function dropRepeats({ owners, starts, neighbours }: ListWindow, idCount: number): void {
  const lastListOf = new Uint32Array(idCount);
  let kept = 0;
  for (let list = 1, from = 0; list <= owners.length; list++) {
    for (; from < starts[list]; from++) {
      const neighbour = neighbours[from];
      if (lastListOf[neighbour] !== list) neighbours[kept++] = neighbour;
      lastListOf[neighbour] = list;
    }
    starts[list] = kept;
  }
}
