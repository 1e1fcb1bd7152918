import { withRoom } from '../sequences/arrays.js';
import { type DistanceRules, measureOneStrand } from '../sequences/distance.js';
import {
  baseAt,
  LETTERS,
  lengthOf,
  NONE,
  type Packed,
  type SequenceSet,
  startOf,
  UNKNOWN_BASE,
} from '../sequences/packed.js';
import type { TextColumn } from '../sequences/rows.js';
import { spell } from '../sequences/spell.js';
import { reverseComplements } from '../sequences/strands.js';
import { alignTo, GAP } from './alignment.js';
import { type Clusters, membersInOrder, type Spread } from './clusters.js';

const CHOICES = GAP + 1;
const PAGE_SIZE = 2 ** 15;

/**
 * Returns a function that spells the count-weighted consensus of the clusters with the given numbers; `NONE` is empty.
 *
 * Each member is aligned to the representative, on the nearer strand, and votes with its count at each position and, under
 * Levenshtein, on what is inserted before it. A wildcard casts no vote. A tie goes to the choice of the best-ranked voter.
 */
export function consensusSpeller(
  set: SequenceSet,
  clusters: Clusters,
  { distances }: Spread,
  rules: DistanceRules,
): (numbers: Uint32Array) => TextColumn {
  const members = membersInOrder(set, clusters);
  const firstMember = new Uint32Array(clusters.size + 1);
  for (let cluster = 0; cluster < clusters.size; cluster++)
    firstMember[cluster + 1] = firstMember[cluster] + clusters.members[cluster];
  const reversed = rules.bothStrands ? reverseComplements(set) : null;
  const forwardDistance = measureOneStrand(set, set, rules);

  function vote(cluster: number): number[] {
    const representative = clusters.representatives[cluster];
    const target = basesOf(set, representative);
    const ballot = new Ballot(target.length);
    for (const id of members.subarray(firstMember[cluster], firstMember[cluster + 1])) {
      const bases = basesOf(reversed && forwardDistance(id, representative) > distances[id] ? reversed : set, id);
      const alignment = rules.metric === 'hamming' ? { bases } : alignTo(target, bases, distances[id], rules.wildcard);
      ballot.add(alignment, set.counts[id], rules.wildcard);
    }
    return ballot.winner();
  }

  // All are spelled once, since the views by sequence and by row ask for the same clusters again and again.
  const pages: TextColumn[] = [];
  for (let from = 0; from < clusters.size; from += PAGE_SIZE) pages.push(spellPage(from));

  function spellPage(from: number): TextColumn {
    const plain = spell(set, clusters.representatives.subarray(from, from + PAGE_SIZE));
    return concatenate(plain.offsets.length - 1, (row) => {
      const own = rowOf(plain, row);
      // A representative with half of the count wins every vote in which it takes part.
      const hasMajority = 2 * set.counts[clusters.representatives[from + row]] >= clusters.totals[from + row];
      const abstains = rules.wildcard && own.includes(LETTERS.charCodeAt(UNKNOWN_BASE));
      return hasMajority && !abstains ? own : vote(from + row).map((base) => LETTERS.charCodeAt(base));
    });
  }

  return (numbers) =>
    concatenate(numbers.length, (row) =>
      numbers[row] === NONE ? [] : rowOf(pages[Math.floor(numbers[row] / PAGE_SIZE)], numbers[row] % PAGE_SIZE),
    );
}

function rowOf({ bytes, offsets }: TextColumn, row: number): Uint8Array {
  return bytes.subarray(offsets[row], offsets[row + 1]);
}

function concatenate(size: number, letters: (row: number) => ArrayLike<number>): TextColumn {
  const offsets = new Int32Array(size + 1);
  let bytes = new Uint8Array(32 * size);
  for (let row = 0; row < size; row++) {
    const text = letters(row);
    offsets[row + 1] = offsets[row] + text.length;
    bytes = withRoom(bytes, offsets[row + 1], offsets[row]);
    bytes.set(text, offsets[row]);
  }
  return { bytes: bytes.subarray(0, offsets[size]), offsets };
}

function basesOf(packed: Packed, id: number): Uint8Array {
  const start = startOf(packed, id);
  return new Uint8Array(lengthOf(packed, id)).map((_, position) => baseAt(packed, start, position));
}

/** The votes of one cluster's members, which come in rank order. */
class Ballot {
  private readonly length: number;
  private readonly weights: Float64Array;
  /** The number of the first voter for each choice, from 1. */
  private readonly firstVoters: Uint32Array;
  /** For a position, the weight of each run of bases inserted before it, in the order of their first voters. */
  private readonly insertions = new Map<number, Map<string, number>>();
  private voters = 0;
  private total = 0;

  constructor(length: number) {
    this.length = length;
    this.weights = new Float64Array(length * CHOICES);
    this.firstVoters = new Uint32Array(length * CHOICES);
  }

  add(member: { bases: Uint8Array; insertions?: Map<number, number[]> }, count: number, wildcard: boolean): void {
    this.voters++;
    this.total += count;
    for (let position = 0; position < this.length; position++) {
      const base = member.bases[position];
      if (wildcard && base === UNKNOWN_BASE) continue;
      this.weights[position * CHOICES + base] += count;
      this.firstVoters[position * CHOICES + base] ||= this.voters;
    }
    for (const [position, bases] of member.insertions ?? []) {
      const runs = this.insertions.get(position) ?? new Map<string, number>();
      this.insertions.set(position, runs.set(bases.join(''), (runs.get(bases.join('')) ?? 0) + count));
    }
  }

  winner(): number[] {
    const { weights, firstVoters } = this;
    const bases: number[] = [];
    for (let position = 0; position <= this.length; position++) {
      bases.push(...this.insertedBefore(position));
      let best = -1;
      for (let at = position * CHOICES; position < this.length && at < (position + 1) * CHOICES; at++) {
        if (firstVoters[at] === 0) continue;
        if (
          best < 0 ||
          weights[at] > weights[best] ||
          (weights[at] === weights[best] && firstVoters[at] < firstVoters[best])
        )
          best = at;
      }
      const base = best < 0 ? UNKNOWN_BASE : best % CHOICES;
      if (position < this.length && base !== GAP) bases.push(base);
    }
    return bases;
  }

  private insertedBefore(position: number): number[] {
    const runs = this.insertions.get(position);
    if (!runs) return [];
    // Inserting nothing is the representative's choice, so it wins a tie.
    let best = { run: '', weight: [...runs.values()].reduce((rest, weight) => rest - weight, this.total) };
    for (const [run, weight] of runs) if (weight > best.weight) best = { run, weight };
    return [...best.run].map(Number);
  }
}
