import { HamtileError } from '../../errors.js';
import type { Matcher } from '../matcher.js';
import { Machine } from './machine.js';
import { compilePattern } from './program.js';
import { parsePattern } from './syntax.js';

const MAX_GROUPS = 32;
const UMI_TOOLS_GROUP = /^(?:cell|umi|discard)_\d+$/;

/** A regular expression whose named groups are fields. Groups such as `cell_1` and `cell_2` are parts of one field. */
export class PatternMatcher implements Matcher {
  readonly fields: (string | null)[];
  readonly captures: Int32Array;
  readonly #machine: Machine;
  /** The group behind each capture. The parts of a field are in the order of their numbers. */
  readonly #groups: number[];
  readonly #isAnchored: boolean;

  constructor(pattern: string, flag: string, subject: 'bases' | 'names') {
    const { root, groups } = parsePattern(pattern, flag, subject === 'bases');
    const names = groups.length === 1 ? [groups[0] ?? 'barcode'] : groups;
    if (names.length > 1 && names.every((name) => name === null)) {
      throw new HamtileError('usage', `${flag}: name the groups to keep, as in (?P<barcode>...) and (?P<umi>...).`);
    }
    if (groups.length > MAX_GROUPS)
      throw new HamtileError('usage', `${flag}: a pattern has at most ${MAX_GROUPS} groups.`);
    const parts = names.flatMap((name, group) => {
      const [, field, number = '0'] = /^(.+?)(?:_(\d+))?$/.exec(name ?? '') ?? [];
      return name === null ? [] : { group, field, number: Number(number) };
    });
    const firstOf = (field: string): number => parts.findIndex((part) => part.field === field);
    const ordered = parts.toSorted((a, b) => firstOf(a.field) - firstOf(b.field) || a.number - b.number);
    this.fields = ordered.map(({ field }) => (field === 'discard' ? null : field));
    this.captures = new Int32Array(2 * ordered.length);
    this.#groups = ordered.map(({ group }) => group);
    this.#machine = new Machine(compilePattern(root, flag), groups.length, flag);
    // UMI-tools matches from the first base, and its patterns are written to rely on that.
    const isUmiTools = subject === 'bases' && names.some((name) => UMI_TOOLS_GROUP.test(name ?? ''));
    this.#isAnchored = isUmiTools || (root.kind === 'sequence' && root.items[0]?.kind === 'start');
  }

  match(bytes: Uint8Array, start: number, end: number): number {
    if (!this.#machine.run(bytes, start, end, this.#isAnchored)) return -1;
    const found = this.#machine.captures;
    for (let capture = 0; capture < this.#groups.length; capture++) {
      this.captures[2 * capture] = found[2 * this.#groups[capture]];
      this.captures[2 * capture + 1] = found[2 * this.#groups[capture] + 1];
    }
    return 0;
  }
}
