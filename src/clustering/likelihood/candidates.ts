import type { SearchRules } from '../../search/joins.js';
import type { Search } from '../../search/search.js';
import { measureBetween } from '../../sequences/distance.js';
import { NONE, type SequenceSet } from '../../sequences/packed.js';
import { rankOrder } from '../../sequences/rank.js';
import { fromSource } from './errors.js';

/**
 * Each sequence's best-ranked neighbour within each of a few radii. Any other neighbour is both rarer and about as far
 * away as one of these, so it explains less. Memory follows sequences and not pairs, and a minimum does not depend on
 * the order in which pairs arrive.
 */
export interface Candidates {
  /** The ids in rank order. A *place* is an index into it. */
  order: Uint32Array;
  /** For each id, `width` places: its own, then its candidates' by rising radius, or `NONE`. */
  places: Uint32Array;
  width: number;
}

export async function findCandidates(set: SequenceSet, search: Search, rules: SearchRules): Promise<Candidates> {
  const radii = innerRadii(rules);
  const width = radii.length + 2;
  const order = rankOrder(set.counts, set.groups);
  const places = new Uint32Array(set.size * width).fill(NONE);
  for (let place = 0; place < order.length; place++) places[order[place] * width] = place;
  // As a plain wildcard, a sequence of Ns would be everyone's nearest candidate.
  const measure = fromSource(set, (wildcard) => measureBetween(set, set, { ...rules, wildcard }));
  const offer = (row: number, place: number, distance: number): void => {
    for (let slot = width - 1; slot > 0; slot--) {
      if (place < places[row + slot]) places[row + slot] = place;
      if (slot > 1 && distance > radii[slot - 2]) return;
    }
  };

  await search.forEachPair({ left: set }, rules, (a, b) => {
    const rowA = a * width;
    const rowB = b * width;
    const placeA = places[rowA];
    const placeB = places[rowB];
    if (placeB >= places[rowA + 1] && placeA >= places[rowB + 1]) return;
    const distance = radii.length > 0 ? measure(a, b) : 0;
    offer(rowB, placeA, distance);
    offer(rowA, placeB, set.unknown ? measure(b, a) : distance);
  });
  return { order, places, width };
}

/** 1, 2, 3, 4, 8, 16 and so on, short of the last radius, which holds every neighbour. */
function innerRadii({ distance, wildcard }: SearchRules): number[] {
  const radii: number[] = [];
  for (let radius = 1; radius < distance + Number(wildcard); radius += radius < 4 ? 1 : radius) radii.push(radius);
  return radii;
}

/**
 * About `size` ids in rank order, as whole families, so that a barcode comes with its errors. A sequence is of the
 * family of its nearest candidate that outranks it.
 */
export function sampleFamilies({ order, places, width }: Candidates, size: number): Uint32Array {
  const stride = Math.ceil(order.length / size);
  if (stride <= 1) return order;
  const isTaken = new Uint8Array(order.length);
  for (let place = 0, families = 0; place < order.length; place++) {
    let at = order[place] * width + 1;
    const end = at + width - 1;
    while (at < end && places[at] > place) at++;
    isTaken[place] = at < end ? isTaken[places[at]] : Number(families++ % stride === 0);
  }
  return order.filter((_, place) => isTaken[place] === 1);
}
