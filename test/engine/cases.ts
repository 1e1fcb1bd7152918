import { type Row, reverseComplement } from './naive.js';

export function seededRandom(seed: number) {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  const fraction = () => {
    state = (state + 0x6d2b79f5) | 0;
    const mixed = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    const more = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return ((more ^ (more >>> 15)) >>> 0) / 2 ** 32;
  };
  const below = (limit: number) => Math.floor(fraction() * limit);
  return {
    below,
    chance: (share: number) => fraction() < share,
    pick: <Item>(items: readonly Item[]) => items[below(items.length)],
    bases: (length: number, letters = 'ACGT') => Array.from({ length }, () => letters[below(letters.length)]).join(''),
    shuffled: <Item>(items: Item[]) =>
      items
        .map((item) => ({ item, key: fraction() }))
        .sort((a, b) => a.key - b.key)
        .map(({ item }) => item),
  };
}
export type Random = ReturnType<typeof seededRandom>;

/** On either side of the ends of words, of sort keys and of kernel widths. */
const LENGTHS = [1, 2, 3, 5, 8, 10, 12, 16, 17, 20, 20, 25, 30, 31, 32, 33, 40, 63, 64, 65];
const GROUPS = ['', 'a', 'a b', 'ab', 'abc', 'abcd', 'abcde', 'B', 'é', '10', '9'];

export interface Shape {
  length: number;
  size: number;
  edits: number;
  indels: boolean;
  unknown: boolean;
  strands: boolean;
  groupColumns: number;
  counts: number[];
}

export function randomShape(random: Random): Shape {
  const length = random.pick(LENGTHS);
  return {
    length,
    size: 1 + random.below(length > 32 ? 50 : 110),
    edits: random.pick([1, 2, 3, 5]),
    indels: random.chance(0.5),
    unknown: random.chance(0.5),
    strands: random.chance(0.3),
    groupColumns: random.pick([0, 0, 1, 2]),
    counts: random.pick([
      [1],
      [0, 1, 1, 2, 3, 4, 5],
      [1, 1, 1, 2, 10, 11, 21, 500],
      [1, 2 ** 32, 2 ** 32 + 1, 2 ** 33 + 1, 2 ** 45],
    ]),
  };
}

/** Families of related sequences, spelt as users spell them, with repeats, chains of errors and a few empty cells. */
export function randomRows(random: Random, shape: Shape): Row[] {
  const letters = random.pick(['ACGT', 'ACGT', 'AAAAGT', 'AC']);
  const prefix = random.bases(random.chance(0.3) ? shape.length >> 1 : 0);
  const groups = Array.from({ length: 1 + random.below(4) }, () =>
    Array.from({ length: shape.groupColumns }, () => random.pick(GROUPS)),
  );
  const mutate = (sequence: string) => {
    const at = random.below(sequence.length);
    const base = shape.unknown && random.chance(0.3) ? 'N' : random.bases(1);
    const [head, tail] = [sequence.slice(0, at), sequence.slice(at + 1)];
    const kind = shape.indels ? random.below(4) : 3;
    const changed = [
      head + tail,
      head + base + sequence[at] + tail,
      head + sequence[at] + base + tail,
      head + base + tail,
    ][kind];
    return changed.length === 0 || changed.length > 1024 ? sequence : changed;
  };
  const sequences: string[] = [];
  while (sequences.length < shape.size) {
    const isNew = sequences.length === 0 || random.chance(0.15);
    let sequence = isNew ? prefix + random.bases(shape.length - prefix.length, letters) : random.pick(sequences);
    for (let edits = isNew ? 0 : random.below(shape.edits + 2); edits > 0; edits--) sequence = mutate(sequence);
    sequences.push(shape.strands && random.chance(0.3) ? reverseComplement(sequence) : sequence);
  }
  const respell = (sequence: string) =>
    sequence
      .replaceAll('T', 'u')
      .replaceAll('A', 'a')
      .replace(/(?<=.)N(?=.)/g, () => random.pick([...'n-.RyK']));
  return sequences.map((sequence) => ({
    sequence: random.chance(0.02) ? '' : random.chance(0.1) ? respell(sequence) : sequence,
    count: random.pick(shape.counts),
    group: random.pick(groups),
  }));
}

export function randomRules(random: Random, shape: Shape) {
  return {
    metric: random.pick(['hamming', 'levenshtein']),
    unknown: random.pick(['letter', 'wildcard', 'drop']),
    bothStrands: shape.strands && random.chance(0.7),
    distance: random.pick([0, 1, shape.edits, shape.edits, shape.edits + 1]),
  };
}

/** `clones` random barcodes, each followed by variants with one or two substitutions. */
export function family(random: Random, clones: number, size: number, length: number, letters = 'ACGT'): Row[] {
  const substitute = (sequence: string, at = random.below(length)) =>
    sequence.slice(0, at) + random.bases(1) + sequence.slice(at + 1);
  return Array.from({ length: clones }, () => random.bases(length, letters)).flatMap((parent) =>
    Array.from({ length: size }, (_, member) => ({
      sequence: member === 0 ? parent : substitute(substitute(parent)),
      count: member === 0 ? 100 : 1 + random.below(3),
      group: [],
    })),
  );
}
