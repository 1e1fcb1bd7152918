import { HamtileError } from '../../errors.js';
import type { ByteSet } from '../motif.js';

/** The most substitutions, insertions and deletions, and errors of all kinds together. */
export interface ErrorLimits {
  s: number;
  i: number;
  d: number;
  e: number;
}

export type Node =
  | { kind: 'set'; set: ByteSet }
  | { kind: 'start' | 'end' }
  | { kind: 'sequence' | 'choice'; items: Node[] }
  | { kind: 'group'; index: number; body: Node }
  | { kind: 'repeat'; body: Node; min: number; max: number; isLazy: boolean }
  | { kind: 'fuzzy'; body: Node; limits: ErrorLimits };

export interface Syntax {
  root: Node;
  /** The name of each capturing group, or null where it has none. */
  groups: (string | null)[];
}

const MAX_PATTERN_LENGTH = 2000;
const MAX_DEPTH = 32;
const MAX_REPEAT = 100_000;
const CLASSES: Record<string, RegExp> = { d: /\d/, D: /\D/, w: /\w/, W: /\W/, s: /[ \t-\r]/, S: /[^ \t-\r]/ };
const NOT_LINEAR = 'is not supported, because matching has to take time in proportion to the read';

export function byteSet(includes: (byte: number) => boolean): ByteSet {
  return Uint8Array.from({ length: 256 }, (_, byte) => (includes(byte) ? 1 : 0));
}

/** Parses the regular expressions of Python's `regex` package, less what cannot be matched in linear time. */
export function parsePattern(pattern: string, flag: string, ignoresCase: boolean): Syntax {
  if (pattern.length > MAX_PATTERN_LENGTH) {
    throw new HamtileError('usage', `${flag}: a pattern has at most ${MAX_PATTERN_LENGTH} characters. Shorten it.`);
  }
  return new Parser(pattern, flag, ignoresCase).parse();
}

class Parser {
  readonly #groups: (string | null)[] = [];
  readonly #pattern: string;
  readonly #flag: string;
  #ignoresCase: boolean;
  #at = 0;

  constructor(pattern: string, flag: string, ignoresCase: boolean) {
    this.#pattern = pattern;
    this.#flag = flag;
    this.#ignoresCase = ignoresCase;
  }

  parse(): Syntax {
    if (this.#take(/\(\?i\)/y)) this.#ignoresCase = true;
    const root = this.#choice(0);
    if (this.#at < this.#pattern.length) throw this.#wrong('this ")" closes no group');
    return { root, groups: this.#groups };
  }

  #choice(depth: number): Node {
    if (depth > MAX_DEPTH) throw this.#wrong(`groups are nested more than ${MAX_DEPTH} deep`);
    const branches: Node[] = [];
    do {
      const items: Node[] = [];
      while (!this.#take(/(?=[|)]|$)/y)) items.push(this.#quantified(this.#atom(depth)));
      branches.push({ kind: 'sequence', items });
    } while (this.#take(/\|/y));
    return branches.length === 1 ? branches[0] : { kind: 'choice', items: branches };
  }

  #atom(depth: number): Node {
    if (this.#take(/\^|\\A/y)) return { kind: 'start' };
    if (this.#take(/\$|\\Z/y)) return { kind: 'end' };
    if (this.#take(/\./y)) return { kind: 'set', set: byteSet(() => true) };
    if (this.#take(/\(/y)) return this.#group(depth);
    if (this.#take(/\[/y)) return this.#characterClass();
    if (this.#take(/(?=[*+?{])/y)) throw this.#wrong('there is nothing here to repeat');
    return { kind: 'set', set: this.#folded(this.#member()) };
  }

  #group(depth: number): Node {
    if (this.#take(/(?=\?(?:<?[=!]|P=|>))/y)) throw this.#wrong(`looking around or referring back ${NOT_LINEAR}`);
    const name = this.#take(/\?P?<([A-Za-z]\w*)>/y)?.[1] ?? null;
    const isPlain = name === null && this.#take(/\?:/y) !== null;
    if (this.#take(/(?=\?)/y)) throw this.#wrong('a group starts with "(", "(?:" or "(?P<name>"');
    if (name !== null && this.#groups.includes(name)) {
      throw this.#wrong(`there are two groups called "${name}". Number the parts of a field, as in ${name}_2`);
    }
    const index = isPlain ? -1 : this.#groups.push(name) - 1;
    const body = this.#choice(depth + 1);
    if (!this.#take(/\)/y)) throw this.#wrong('a group is never closed');
    return isPlain ? body : { kind: 'group', index, body };
  }

  #characterClass(): Node {
    const isNegated = this.#take(/\^/y) !== null;
    const members = new Uint8Array(256);
    do {
      if (this.#at === this.#pattern.length) throw this.#wrong('a "[" is never closed');
      const first = this.#member();
      if (this.#take(/-(?=[^\]])/y)) {
        const [low, high] = [first.indexOf(1), this.#member().indexOf(1)];
        if (low > high) throw this.#wrong('this range runs backwards');
        members.fill(1, low, high + 1);
      } else for (let byte = 0; byte < 256; byte++) members[byte] |= first[byte];
    } while (!this.#take(/\]/y));
    const set = this.#folded(members);
    return { kind: 'set', set: isNegated ? byteSet((byte) => set[byte] === 0) : set };
  }

  /** One character, or one escape. */
  #member(): ByteSet {
    const escaped = this.#take(/\\([dDwWsS])/y)?.[1];
    if (escaped) return byteSet((byte) => CLASSES[escaped].test(String.fromCharCode(byte)));
    if (this.#take(/\\t/y)) return byteSet((byte) => byte === 9);
    if (this.#take(/(?=\\\d)/y)) throw this.#wrong(`referring back ${NOT_LINEAR}`);
    const literal = this.#take(/\\[ -/:-@[-`{-~]|[\t -[\]-~]/y)?.[0];
    if (!literal) throw this.#wrong('this is not an ASCII character or a known escape');
    return byteSet((byte) => byte === literal.charCodeAt(literal.length - 1));
  }

  #folded(set: ByteSet): ByteSet {
    if (!this.#ignoresCase) return set;
    const isLetter = (byte: number): boolean => (byte | 32) >= 97 && (byte | 32) <= 122;
    return byteSet((byte) => set[byte] === 1 || (isLetter(byte) && set[byte ^ 32] === 1));
  }

  /** A repeat or a limit on errors applies to the one character or group before it. */
  #quantified(body: Node): Node {
    const limits = this.#take(/\{([side]<=?\d{1,3}(?:,[side]<=?\d{1,3})*)\}/y);
    if (limits) return { kind: 'fuzzy', body, limits: parseLimits(limits[1]) };
    const count = this.#take(/([*+?])|\{(\d+)\}|\{(\d*),(\d*)\}/y);
    if (!count && this.#take(/(?=\{)/y)) throw this.#wrong('write a repeat as {8} or {8,12}, and errors as {s<=2}');
    if (!count) return body;
    const [, sign, exactly, from, to] = count;
    const min = sign ? Number(sign === '+') : Number(exactly ?? from);
    const max = sign === '?' ? 1 : sign || to === '' ? Infinity : Number(exactly ?? to);
    if (min > max) throw this.#wrong('this repeat runs backwards');
    if ((max === Infinity ? min : max) > MAX_REPEAT) throw this.#wrong(`a repeat counts up to ${MAX_REPEAT} at most`);
    return { kind: 'repeat', body, min, max, isLazy: this.#take(/\?/y) !== null };
  }

  #take(token: RegExp): RegExpExecArray | null {
    token.lastIndex = this.#at;
    const found = token.exec(this.#pattern);
    this.#at += found?.[0].length ?? 0;
    return found;
  }

  #wrong(cause: string): HamtileError {
    return new HamtileError('usage', `${this.#flag}, character ${this.#at + 1}: ${cause}.`);
  }
}

/** Naming any of s, i and d forbids the kinds that are not named. */
function parseLimits(text: string): ErrorLimits {
  const given: Partial<Record<string, number>> = {};
  for (const [, kind, orEqual, limit] of text.matchAll(/(\w)<(=?)(\d+)/g)) {
    given[kind] = Math.max(0, Number(limit) - (orEqual ? 0 : 1));
  }
  const unnamed = /[sid]/.test(text) ? 0 : (given.e ?? 0);
  const { s = unnamed, i = unnamed, d = unnamed, e = s + i + d } = given;
  return { s, i, d, e };
}
