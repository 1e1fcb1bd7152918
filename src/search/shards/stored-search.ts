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

  override async forEachPair(
    { left, leftIds, right, rightIds }: Sides,
    _rules: SearchRules,
    visit: Visit,
  ): Promise<void> {
    const isLeft = membership(left.size, leftIds);
    const isRight = right ? membership(left.size, rightIds) : isLeft;
    for await (const { a, b } of this.readPages()) {
      for (let pair = 0; pair < a.length; pair++) {
        if (isLeft(a[pair]) && isRight(b[pair])) visit(a[pair], b[pair]);
        if (right && isLeft(b[pair]) && isRight(a[pair])) visit(b[pair], a[pair]);
      }
    }
  }
}

function membership(size: number, ids: Uint32Array | undefined): (id: number) => boolean {
  if (!ids) return () => true;
  const isMember = new Uint8Array(size);
  for (const id of ids) isMember[id] = 1;
  return (id) => isMember[id] === 1;
}
