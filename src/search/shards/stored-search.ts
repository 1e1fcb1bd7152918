import type { Searchable } from '../blocks.js';
import { Forest } from '../forest.js';
import type { SearchRules } from '../joins.js';
import { type ChooseDevice, Search, type Sides } from '../search.js';
import type { Visit } from '../sink.js';

/** Pair i is `a[i]` and `b[i]`. */
export interface PairPage {
  a: Uint32Array;
  b: Uint32Array;
}

/** Answers the searches of a set within itself, under the rules of its shards, from the pairs that they found. */
export class StoredSearch extends Search {
  private readonly readPages: () => AsyncIterable<PairPage>;

  constructor(choose: ChooseDevice, readPages: () => AsyncIterable<PairPage>) {
    super(choose);
    this.readPages = readPages;
  }

  override async components(set: Searchable): Promise<Uint32Array> {
    const forest = new Forest(set.size);
    for await (const { a, b } of this.readPages()) {
      for (let pair = 0; pair < a.length; pair++) forest.unite(a[pair], b[pair]);
    }
    return forest.flatten();
  }

  override async forEachPair({ left, leftIds, right }: Sides, _rules: SearchRules, visit: Visit): Promise<void> {
    const isLeft = leftIds && new Uint8Array(left.size);
    for (const id of leftIds ?? []) if (isLeft) isLeft[id] = 1;
    for await (const { a, b } of this.readPages()) {
      for (let pair = 0; pair < a.length; pair++) {
        const first = !isLeft || isLeft[a[pair]] === 1;
        const second = !isLeft || isLeft[b[pair]] === 1;
        if (right ? first : first && second) visit(a[pair], b[pair]);
        if (right && second) visit(b[pair], a[pair]);
      }
    }
  }
}
