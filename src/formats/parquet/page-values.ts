import { alpDecode } from 'hyparquet/src/alp.js';
import { deltaBinaryUnpack } from 'hyparquet/src/delta.js';
import type { TextColumn } from '../../sequences/rows.js';
import { copyBytes, gatherText, viewOf } from '../columns/text-column.js';
import { Unsupported } from '../damage.js';
import { type Leaf, type Page, type PageSettings, part, withLength } from './pages.js';
import { readRuns, unpack } from './runs.js';

/** Byte arrays as text, and every other type as so many words for each value. A boolean is a word too. */
export type Values = TextColumn | Int32Array;

type Element = Leaf['element'];
type Admit = PageSettings['admit'];

const WORDS: Record<string, number> = { BOOLEAN: 1, INT32: 1, FLOAT: 1, INT64: 2, DOUBLE: 2, INT96: 3 };

/** 0 for byte arrays. */
export const wordsOf = ({ type = 'BYTE_ARRAY' }: Element): number => WORDS[type] ?? 0;

const usesDictionary = ({ isDictionary, encoding }: Page): boolean => !isDictionary && /_DICTIONARY$/.test(encoding);

/** The values of a page that are not null. */
export function valuesOf(page: Page, element: Element, dictionary: Values | undefined, admit: Admit): Values {
  const { bytes, present, encoding } = page;
  const words = wordsOf(element);
  if (present === 0) return words > 0 ? new Int32Array(0) : { bytes: new Uint8Array(0), offsets: new Int32Array(1) };
  if (usesDictionary(page)) {
    if (!dictionary) throw new Error('a dictionary is missing');
    const indexes = readRuns(bytes.subarray(1), bytes[0], new Int32Array(present));
    return dictionary instanceof Int32Array
      ? lookUpWords(dictionary, words, indexes)
      : lookUpText(dictionary, indexes, admit);
  }
  const isPlain = page.isDictionary || encoding === 'PLAIN';
  if (element.type === 'BOOLEAN') {
    const flags = new Int32Array(present);
    if (!isPlain) return readRuns(withLength(bytes), 1, flags);
    unpack(part(bytes, 0, Math.ceil(present / 8)), 0, 1, flags, 0, present);
    return flags;
  }
  if (words === 0 && /^DELTA_(LENGTH_)?BYTE_ARRAY$/.test(encoding)) return deltaText(page, admit);
  if (element.type === 'BYTE_ARRAY' && isPlain) return plainText(bytes, present);
  if (isPlain || encoding === 'BYTE_STREAM_SPLIT') {
    const width = 4 * words || (element.type_length ?? -1);
    const stored = part(bytes, 0, present * width);
    const own = isPlain ? new Uint8Array(stored) : joinStreams(stored, present, width);
    if (words > 0) return new Int32Array(own.buffer);
    return { bytes: own, offsets: new Int32Array(present + 1).map((_, row) => row * width) };
  }
  const reader = { view: viewOf(bytes), offset: 0 };
  if (encoding === 'DELTA_BINARY_PACKED' && (element.type === 'INT32' || element.type === 'INT64')) {
    const values = new Int32Array(words * present);
    deltaBinaryUnpack(reader, present, words === 1 ? values : new BigInt64Array(values.buffer));
    if (words === 2) return values;
    // DuckDB gives an unsigned first value in 33 bits, of which the library's reader of INT32 loses the highest.
    const first = new BigInt64Array(1);
    deltaBinaryUnpack({ ...reader, offset: 0 }, 1, first);
    const lost = Number(BigInt.asIntN(32, first[0])) - values[0];
    return lost === 0 ? values : values.map((value) => value + lost);
  }
  if (encoding === 'ALP' && (element.type === 'FLOAT' || element.type === 'DOUBLE')) {
    const { buffer, byteOffset } = alpDecode(reader, present, element.type) as Float32Array | Float64Array;
    return new Int32Array(buffer, byteOffset, words * present);
  }
  throw new Unsupported(`the encoding ${encoding} for ${element.type}`);
}

/** Each value follows its length of 32 bits. */
function plainText(page: Uint8Array, size: number): TextColumn {
  const bytes = Buffer.allocUnsafe(part(page, 4 * size, page.length - 4 * size).length);
  const offsets = new Int32Array(size + 1);
  const [from, to] = [viewOf(page), viewOf(bytes)];
  for (let row = 0, at = 0, used = 0; row < size; row++) {
    const length = from.getUint32(at, true);
    if (used + length > bytes.length) throw new Error('a page ends too early');
    copyBytes(from, at + 4, length, to, used);
    at += 4 + length;
    used += length;
    offsets[row + 1] = used;
  }
  return { bytes, offsets };
}

/** For each value, the length of any start that it shares with the one before and that of its rest; then the rests. */
function deltaText({ bytes: page, present: size, encoding }: Page, admit: Admit): TextColumn {
  const reader = { view: viewOf(page), offset: 0 };
  const [shared, rests] = [new Int32Array(size), new Int32Array(size)];
  if (encoding === 'DELTA_BYTE_ARRAY') deltaBinaryUnpack(reader, size, shared);
  deltaBinaryUnpack(reader, size, rests);
  let total = 0;
  for (let row = 0, before = 0; row < size; row++) {
    if (shared[row] < 0 || shared[row] > before || rests[row] < 0 || rests[row] > page.length)
      throw new Error('a text has a bad length');
    before = shared[row] + rests[row];
    total += before;
  }
  admit(0, Math.max(0, total - page.length));
  const bytes = Buffer.allocUnsafe(total);
  const to = viewOf(bytes);
  const offsets = new Int32Array(size + 1);
  for (let row = 0, at = reader.offset; row < size; at += rests[row++]) {
    if (shared[row] > 0) copyBytes(to, offsets[row - 1], shared[row], to, offsets[row]);
    copyBytes(reader.view, at, rests[row], to, offsets[row] + shared[row]);
    offsets[row + 1] = offsets[row] + shared[row] + rests[row];
  }
  return { bytes, offsets };
}

/** The first bytes of all values come first, then their second bytes, and so on. */
function joinStreams(streams: Uint8Array, size: number, width: number): Uint8Array {
  const bytes = new Uint8Array(streams.length);
  for (let byte = 0, at = 0; byte < width; byte++)
    for (let row = 0; row < size; row++) bytes[row * width + byte] = streams[at++];
  return bytes;
}

function lookUpWords(entries: Int32Array, words: number, indexes: Int32Array): Int32Array {
  checkIndexes(indexes, entries.length / words);
  const values = new Int32Array(words * indexes.length);
  for (let word = 0; word < words; word++) {
    for (let row = 0; row < indexes.length; row++) values[words * row + word] = entries[words * indexes[row] + word];
  }
  return values;
}

function lookUpText({ bytes, offsets }: TextColumn, indexes: Int32Array, admit: Admit): TextColumn {
  checkIndexes(indexes, offsets.length - 1);
  const spans = new Int32Array(2 * indexes.length);
  let total = 0;
  for (let row = 0; row < indexes.length; row++) {
    spans[2 * row] = offsets[indexes[row]];
    spans[2 * row + 1] = offsets[indexes[row] + 1];
    total += spans[2 * row + 1] - spans[2 * row];
  }
  admit(0, total);
  return gatherText(bytes, spans);
}

function checkIndexes(indexes: Int32Array, entries: number): void {
  for (let row = 0; row < indexes.length; row++)
    if (indexes[row] >>> 0 >= entries) throw new Error('an index lies outside its dictionary');
}
