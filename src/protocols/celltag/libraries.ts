import { PatternMatcher } from '../../reads/pattern/pattern-matcher.js';
import { Faults } from '../faults.js';
import { foldName } from '../sheet-layout.js';
import type { Settings } from './settings.js';

const BUILT_IN = { V1: 'CCGGTNNNNNNNNGAATTC', V2: 'GTGATGNNNNNNNNGAATTC', V3: 'TGTACGNNNNNNNNGAATTC' };
/** The study also calls its libraries after the day of transduction. */
const ALIASES: Record<string, string> = { mef: 'v1', d0: 'v1', d3: 'v2', day3: 'v2', d13: 'v3', day13: 'v3' };
const MAX_LIBRARIES = 26;

/** A library that is known, and that `--library` leaves out. */
export const LEFT_OUT = -1;

/** The libraries that a run may use. One is referred to by its place in `names`, which is the order of transduction. */
export class Libraries {
  readonly names: string[];
  /** The ones that the settings single out: those of `--library`, or else of `--motif`. */
  readonly asked: number[];
  /** Regular expressions by name, also of libraries that are left out. */
  readonly patterns = new Map(Object.entries(BUILT_IN).map(([name, motif]) => [name, patternOf(motif)]));

  constructor({ library, motif = [] }: Pick<Settings, 'library' | 'motif'>) {
    const faults = new Faults();
    const spelled = (name: string): string =>
      [...this.patterns.keys()].find((known) => known.toLowerCase() === name.toLowerCase()) ?? name;
    const own: string[] = [];
    // A list is cut at commas, also at that of {8,10}.
    for (const entry of motif
      .join(',')
      .split(/,(?![^{]*\})/)
      .filter(Boolean)) {
      const [, given = 'Custom', text] = /^(?:([^=(]*)=)?(.*)$/s.exec(entry) ?? [];
      const name = spelled(given.trim());
      if (own.includes(name)) faults.add('--motif', `"${name}" has two motifs. Name each, as in V4=${text}.`);
      this.patterns.set(name, patternOf(text.trim()));
      if (this.matcher(name).fields.length !== 1) {
        faults.add('--motif', `"${text}" must have one tag. Mark it with N, or with a group such as ([ACGT]{8}).`);
      }
      own.push(name);
    }
    this.names = [...new Set(library?.length ? library.map(spelled) : this.patterns.keys())];
    this.asked = this.names.flatMap((name, index) => (library?.length || own.includes(name) ? index : []));
    for (const name of [...this.names, ...own]) {
      if (!/^[A-Za-z][A-Za-z\d]{0,30}$/.test(name))
        faults.add('', `"${name}" cannot name a library. Use letters and digits.`);
    }
    if (this.names.length > MAX_LIBRARIES) faults.add('', `A run has at most ${MAX_LIBRARIES} libraries.`);
    faults.throwIfAny('usage');
  }

  matcher(name: string): PatternMatcher {
    return new PatternMatcher(this.patterns.get(name) ?? '', '--motif', 'bases');
  }

  /** The library that a cell or a header stands for, such as `v1`, `CellTagV1` or `CellTagD0`. */
  find(label: string): number | undefined {
    const folded = foldName(label);
    const short = folded.replace(/^celltag/, '');
    return (
      this.#exactly(folded) ??
      this.#exactly(short) ??
      this.#exactly(Object.hasOwn(ALIASES, short) ? ALIASES[short] : '')
    );
  }

  /** The one library that is a word of a file's name, or else of its folder's. */
  inPath(path: string): number | undefined {
    for (const part of path.split(/[/\\]/).slice(-2).reverse()) {
      const found = new Set(wordsOf(part).flatMap((word) => this.inWord(word) ?? []));
      if (found.size > 0) return found.size === 1 ? [...found][0] : undefined;
    }
    return undefined;
  }

  /** In a file's name, `d3` is as likely the day of the sample, so aliases do not count. */
  inWord(word: string): number | undefined {
    return this.#exactly(word.toLowerCase().replace(/^celltag/, ''));
  }

  #exactly(lowerCase: string): number | undefined {
    const isIt = (name: string): boolean => name.toLowerCase() === lowerCase;
    const index = this.names.findIndex(isIt);
    return index >= 0 ? index : [...this.patterns.keys()].some(isIt) ? LEFT_OUT : undefined;
  }
}

export function wordsOf(name: string): string[] {
  return name.split(/[^\p{L}\p{N}]+/u).filter(Boolean);
}

/** In a motif of plain bases, the tag runs from the first N to the last. */
function patternOf(motif: string): string {
  if (!/^[ACGTN]+$/i.test(motif)) return motif;
  return motif.toUpperCase().replace(/N(.*N)?/, (tag) => `(${tag.replaceAll('N', '[ACGT]')})`);
}
