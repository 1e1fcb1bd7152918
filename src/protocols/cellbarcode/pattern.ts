import { HamtileError } from '../../errors.js';
import { PatternMatcher } from '../../reads/pattern/pattern-matcher.js';
import type { Settings } from './settings.js';

export interface TagPattern {
  /** With named groups, as `extract` takes it. */
  pattern: string;
  hasUmi: boolean;
}

/** An escape or a class, in which a bracket opens nothing; or the start of a capturing group. */
const TOKEN = /\\.|\[(?:\\.|[^\]\\])*\]|\((?:\?P?<\w+>|(?!\?))/g;

/** Names the groups that `patternType` numbers, and checks that there is a barcode. */
export function tagPattern({ pattern: given, patternType = [] }: Settings): TagPattern {
  if (!given) throw new HamtileError('usage', '--pattern is required, as in CTCGAG([ACGT]+)CCGTAG.');
  const fields = new Map<number, string>();
  for (const entry of patternType) {
    const [, field, group] = /^(umi|barcode)\s*=\s*(\d+)$/i.exec(entry) ?? [];
    if (!field || fields.has(Number(group))) {
      throw new HamtileError('usage', `--pattern-type "${entry}": give each its own group, as in umi=1,barcode=2.`);
    }
    fields.set(Number(group), field.toLowerCase());
  }
  let groups = 0;
  const pattern = given.replace(TOKEN, (token) => {
    if (!token.startsWith('(')) return token;
    const field = fields.get(++groups);
    return field ? `(?P<${field}>` : token.replace(/<(umi|barcode)>/i, (name) => name.toLowerCase());
  });
  const missing = [...fields.keys()].find((group) => group < 1 || group > groups);
  if (missing !== undefined) {
    throw new HamtileError('usage', `--pattern-type: the pattern has no group ${missing}. They are numbered from 1.`);
  }
  const found = groups > 1 && !pattern.includes('<') ? [] : new PatternMatcher(pattern, '--pattern', 'bases').fields;
  if (!found.includes('barcode')) {
    const way = 'Put it in brackets and, with several groups, set --pattern-type as in umi=1,barcode=2';
    throw new HamtileError('usage', `--pattern: it is unclear which part is the barcode. ${way}.`);
  }
  return { pattern, hasUmi: found.includes('umi') };
}
