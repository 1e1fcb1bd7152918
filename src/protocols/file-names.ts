const MAX_BYTES = 100;
const RESERVED_ON_WINDOWS = /^(con|prn|aux|nul|com\d|lpt\d)(\.|$)/i;

/**
 * A piece of a file name for each of the user's names. It is valid on every system, means nothing to a shell, and
 * differs from the others even where the file system ignores case. Names that are fit already are kept.
 */
export function fileNames(names: Iterable<string>): Map<string, string> {
  const distinct = [...new Set(names)].sort();
  const stems = new Map<string, string>();
  const taken = new Set<string>();
  for (const name of [
    ...distinct.filter((one) => safeStem(one) === one),
    ...distinct.filter((one) => safeStem(one) !== one),
  ]) {
    let stem = safeStem(name);
    for (let number = 2; taken.has(stem.toLowerCase()); number++) stem = `${safeStem(name)}_${number}`;
    taken.add(stem.toLowerCase());
    stems.set(name, stem);
  }
  return stems;
}

function safeStem(name: string): string {
  const characters = [...name.normalize('NFC').replace(/[^\p{L}\p{N}_.+-]/gu, '_')].slice(0, MAX_BYTES);
  while (Buffer.byteLength(characters.join('')) > MAX_BYTES) characters.pop();
  const stem = characters.join('').replace(/^[.-]|\.$/g, '_');
  return stem === '' || RESERVED_ON_WINDOWS.test(stem) ? `_${stem}` : stem;
}
