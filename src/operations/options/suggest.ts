import { closest, distance } from 'fastest-levenshtein';

/** ` Did you mean X?` where one of `known` is a likely reading of `typed`, or else nothing. */
export function suggest(typed: string, known: readonly string[]): string {
  if (known.length === 0 || typed.length > 100) return '';
  const fold = (name: string): string => name.toLowerCase().replace(/[-_]/g, '');
  const folded = known.map(fold);
  const word = fold(typed);
  const nearest = closest(word, folded);
  const isNear = distance(word, nearest) <= Math.min(3, Math.ceil(word.length / 3));
  const index = folded.findIndex((name) => (isNear ? name === nearest : word.length > 1 && name.startsWith(word)));
  return index < 0 ? '' : ` Did you mean ${known[index]}?`;
}
