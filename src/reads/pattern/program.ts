import { HamtileError } from '../../errors.js';
import { type ByteSet, Motif } from '../motif.js';
import { byteSet, type ErrorLimits, type Node } from './syntax.js';

export const OP = {
  match: 0,
  /** Takes `motif` with up to `max` mismatches. */
  motif: 1,
  /** Takes exactly `min` bytes of `set`. */
  fixed: 2,
  /** Takes from 0 to `max` bytes of `set`. */
  upTo: 3,
  /** Takes any number of bytes of `set`. */
  star: 4,
  /** Tries `next`, and then `other`. */
  split: 5,
  /** Takes a byte of `set` if there is one, and otherwise goes to `other`. */
  branch: 6,
  /** Notes the position in the capture slot `min`. */
  save: 7,
  start: 8,
  end: 9,
  fail: 10,
} as const;

export interface Instruction {
  op: number;
  next: number;
  other: number;
  min: number;
  max: number;
  isLazy: boolean;
  set: ByteSet;
  /** Whether `set` holds every byte, so that nothing has to be looked at. */
  isAny: boolean;
  motif: Motif;
  /** For an instruction that offers a choice, its row in the table of visited positions. */
  memo: number;
}

export interface Program {
  instructions: Instruction[];
  entry: number;
  memoRows: number;
}

const MAX_SIZE = 20_000;
const ANY = byteSet(() => true);
const NO_MOTIF = new Motif([]);

/**
 * Errors are counted by the place in the program: a fuzzy part is laid out once for each tally of errors so far.
 * `after[kind][tally]` is the tally after one more substitution, insertion or deletion, or -1 if none is allowed.
 */
type Tallies = Record<'s' | 'i' | 'd', number[]>;

export function compilePattern(root: Node, flag: string): Program {
  const compiler = new Compiler(flag);
  const [entry] = compiler.compile(root, [compiler.add({ op: OP.match })], null);
  return { instructions: compiler.instructions, entry, memoRows: compiler.memoRows };
}

/** Compiles from the end backwards. Each step takes and gives one instruction for each tally of errors. */
class Compiler {
  readonly instructions: Instruction[] = [];
  memoRows = 0;
  readonly #flag: string;
  #size = 0;

  constructor(flag: string) {
    this.#flag = flag;
  }

  add(given: Partial<Instruction> & { op: number }): number {
    const { op, next = -1, other = -1, min = 0, max = 0, isLazy = false, set = ANY, motif = NO_MOTIF } = given;
    this.#grow(1 + motif.length);
    const memo = op === OP.split || op === OP.upTo || op === OP.star ? this.memoRows++ : -1;
    const isAny = !set.includes(0);
    return this.instructions.push({ op, next, other, min, max, isLazy, set, isAny, motif, memo }) - 1;
  }

  compile(node: Node, next: number[], after: Tallies | null): number[] {
    this.#grow(next.length);
    switch (node.kind) {
      case 'set':
        return after ? this.#fuzzySet(node.set, next, after) : [this.#motif([node.set], 0, next[0])];
      case 'start':
      case 'end':
        return next.map((to) => this.add({ op: OP[node.kind], next: to }));
      case 'sequence':
        return this.#sequence(node.items, next, after);
      case 'choice':
        return node.items
          .map((item) => this.compile(item, next, after))
          .reduceRight((later, first) => this.#either(first, later));
      case 'group': {
        const save = (slot: number, to: number[]): number[] =>
          to.map((target) => this.add({ op: OP.save, min: slot, next: target }));
        return save(2 * node.index, this.compile(node.body, save(2 * node.index + 1, next), after));
      }
      case 'repeat':
        return node.body.kind === 'set' && !after
          ? [this.#run(node.body.set, node, next[0])]
          : this.#repeat(node, next, after);
      case 'fuzzy':
        if (after) throw new HamtileError('usage', `${this.#flag}: one limit on errors lies inside another. Keep one.`);
        return [this.#fuzzy(node.body, node.limits, next[0])];
    }
  }

  #sequence(items: Node[], next: number[], after: Tallies | null): number[] {
    let entry = next;
    for (let end = items.length; end > 0; ) {
      let start = end;
      while (!after && start > 0 && items[start - 1].kind === 'set') start--;
      const sets = start < end && fixedSets({ kind: 'sequence', items: items.slice(start, end) });
      entry = sets ? [this.#motif(sets, 0, entry[0])] : this.compile(items[--start], entry, after);
      end = start;
    }
    return entry;
  }

  #motif(sets: ByteSet[], mismatches: number, next: number): number {
    return this.add({ op: OP.motif, motif: new Motif(sets), max: mismatches, next });
  }

  #run(set: ByteSet, { min, max, isLazy }: Node & { kind: 'repeat' }, next: number): number {
    const isIdle = max === min || this.instructions[next].op === OP.match;
    const op = max === Infinity ? OP.star : OP.upTo;
    const rest = isIdle ? next : this.add({ op, set, max: op === OP.star ? 0 : max - min, isLazy, next });
    return min === 0 ? rest : this.add({ op: OP.fixed, set, min, next: rest });
  }

  #repeat({ body, min, max, isLazy }: Node & { kind: 'repeat' }, next: number[], after: Tallies | null): number[] {
    let entry = next;
    if (max === Infinity) {
      entry = this.#either(next, next);
      for (const [tally, again] of this.compile(body, entry, after).entries()) {
        this.instructions[entry[tally]][isLazy ? 'other' : 'next'] = again;
      }
    } else {
      for (let count = min; count < max; count++) {
        const more = this.compile(body, entry, after);
        entry = isLazy ? this.#either(next, more) : this.#either(more, next);
      }
    }
    for (let count = 0; count < min; count++) entry = this.compile(body, entry, after);
    return entry;
  }

  #either(first: number[], second: number[]): number[] {
    return first.map((next, tally) => this.add({ op: OP.split, next, other: second[tally] }));
  }

  #fuzzy(body: Node, limits: ErrorLimits, next: number): number {
    if (body.kind === 'group') {
      return this.compile({ ...body, body: { kind: 'fuzzy', body: body.body, limits } }, [next], null)[0];
    }
    const sets = limits.i === 0 && limits.d === 0 && fixedSets(body);
    if (sets) return this.#motif(sets, Math.min(limits.s, limits.e), next);
    const after = this.#tallies(limits);
    // What follows may need the part to end with inserted bases. Later tallies have higher numbers.
    const exits = after.i.map(() => next);
    for (let tally = exits.length - 1; tally >= 0; tally--) {
      if (after.i[tally] < 0) continue;
      exits[tally] = this.add({ op: OP.split, next, other: this.#skip(exits[after.i[tally]]) });
    }
    return this.compile(body, exits, after)[0];
  }

  /** Where the byte does not fit, tries a substitution, an insertion and a deletion, in that order. */
  #fuzzySet(set: ByteSet, next: number[], after: Tallies): number[] {
    const entries = [...next];
    for (let tally = next.length - 1; tally >= 0; tally--) {
      const repairs: number[] = [];
      if (after.s[tally] >= 0) repairs.push(this.#skip(next[after.s[tally]]));
      if (after.i[tally] >= 0) repairs.push(this.#skip(entries[after.i[tally]]));
      if (after.d[tally] >= 0) repairs.push(next[after.d[tally]]);
      const other = repairs.reduceRight(
        (later, first) => this.add({ op: OP.split, next: first, other: later }),
        this.add({ op: OP.fail }),
      );
      entries[tally] = this.add({ op: OP.branch, set, next: next[tally], other });
    }
    return entries;
  }

  #skip(next: number): number {
    return this.add({ op: OP.fixed, min: 1, next });
  }

  #tallies(limits: ErrorLimits): Tallies {
    const kinds = ['s', 'i', 'd'] as const;
    const tallies = [{ s: 0, i: 0, d: 0, e: 0 }];
    const numbers = new Map<string, number>();
    const after: Tallies = { s: [], i: [], d: [] };
    for (const tally of tallies) {
      this.#grow(1);
      for (const kind of kinds) {
        if (tally[kind] === limits[kind] || tally.e === limits.e) {
          after[kind].push(-1);
          continue;
        }
        // A kind that only the total limits needs no tally of its own.
        const more = { ...tally, [kind]: limits[kind] < limits.e ? tally[kind] + 1 : 0, e: tally.e + 1 };
        const key = JSON.stringify(more);
        const number = numbers.get(key) ?? tallies.push(more) - 1;
        numbers.set(key, number);
        after[kind].push(number);
      }
    }
    return after;
  }

  #grow(size: number): void {
    this.#size += size;
    if (this.#size <= MAX_SIZE) return;
    const way = 'Allow fewer errors, or repeat groups fewer times';
    throw new HamtileError('usage', `${this.#flag}: the pattern expands past the limit of ${MAX_SIZE} steps. ${way}.`);
  }
}

/** The set at each position, if the node has one length and no groups, and is not very long. */
function fixedSets(node: Node): ByteSet[] | null {
  if (node.kind === 'set') return [node.set];
  const sets: ByteSet[] = [];
  const isFixedRepeat = node.kind === 'repeat' && node.min === node.max;
  if (!isFixedRepeat && node.kind !== 'sequence') return null;
  for (const item of node.kind === 'repeat' ? [node.body] : node.items) {
    const part = fixedSets(item);
    const copies = node.kind === 'repeat' ? node.min : 1;
    if (!part || sets.length + copies * part.length > MAX_SIZE) return null;
    for (let copy = 0; copy < copies; copy++) sets.push(...part);
  }
  return sets;
}
