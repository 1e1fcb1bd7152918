import { crc32 } from 'node:zlib';
import type { Encoding, SchemaTree } from 'hyparquet';
import { parquetHeader } from 'hyparquet/src/column.js';
import { viewOf } from '../columns/text-column.js';
import type { BufferDecoder } from '../compression/buffer-codecs.js';
import { Unsupported } from '../damage.js';
import { readRuns } from './runs.js';

/** A column of values, and the highest levels that its place in the schema allows. */
export interface Leaf {
  element: SchemaTree['element'];
  maxDefinition: number;
  maxRepetition: number;
}

export interface Page {
  isDictionary: boolean;
  /** Values, nulls included. */
  size: number;
  /** The definition level of each, or undefined where all have the highest. */
  levels: Int32Array | undefined;
  /** The values that are not null, and their bytes. */
  present: number;
  encoding: Encoding;
  bytes: Uint8Array;
}

export interface PageSettings {
  decode: BufferDecoder;
  /** Is told what a page will take before it is unpacked, and throws if that is too much. */
  admit(values: number, bytes: number): void;
}

export function leavesOf({ element, children }: SchemaTree, definition = 0, repetition = 0): Leaf[] {
  const maxDefinition = definition + Number(element.repetition_type !== 'REQUIRED');
  const maxRepetition = repetition + Number(element.repetition_type === 'REPEATED');
  if (children.length === 0) return [{ element, maxDefinition, maxRepetition }];
  return children.flatMap((child) => leavesOf(child, maxDefinition, maxRepetition));
}

/** The pages of one column in one row group, unpacked and with their levels read. */
export function* pagesOf(chunk: Uint8Array, leaf: Leaf, { decode, admit }: PageSettings): Generator<Page> {
  const reader = { view: viewOf(chunk), offset: 0 };
  while (reader.offset < chunk.length - 1) {
    const header = parquetHeader(reader);
    const { data_page_header: first, data_page_header_v2: second, uncompressed_page_size: length } = header;
    const stored = part(chunk, reader.offset, header.compressed_page_size);
    reader.offset += stored.length;
    if (header.type === 'INDEX_PAGE') continue;
    const { num_values: size = -1, encoding = 'PLAIN' } = first ?? second ?? header.dictionary_page_header ?? {};
    if (!(size >= 0 && length >= 0)) throw new Error('a page has a bad header');
    if (header.crc !== undefined && header.crc >>> 0 !== crc32(stored)) throw new Error('its checksum is wrong');
    admit(size, length);
    const page = { isDictionary: !first && !second, size, encoding };
    if (second) {
      // The second version keeps the levels outside the compression, and their lengths in the header.
      const repetition = part(stored, 0, second.repetition_levels_byte_length);
      const definition = part(stored, repetition.length, second.definition_levels_byte_length);
      const start = repetition.length + definition.length;
      const isPacked = second.is_compressed && length > start;
      const bytes = isPacked ? decode(stored.subarray(start), length - start) : stored.subarray(start);
      const { levels, present } = readLevels(repetition, definition, size, leaf);
      if (size - second.num_nulls > present) throw new Error('a page has a bad header');
      yield { ...page, bytes, levels, present };
    } else if (first) {
      let bytes = decode(stored, length);
      const take = (highest: number, way: Encoding): Uint8Array => {
        if (highest === 0) return bytes;
        if (way !== 'RLE') throw new Unsupported(`${way} levels`);
        const runs = withLength(bytes);
        bytes = bytes.subarray(4 + runs.length);
        return runs;
      };
      const repetition = take(leaf.maxRepetition, first.repetition_level_encoding);
      const definition = take(leaf.maxDefinition, first.definition_level_encoding);
      yield { ...page, bytes, ...readLevels(repetition, definition, size, leaf) };
    } else yield { ...page, bytes: decode(stored, length), levels: undefined, present: size };
  }
}

function readLevels(
  repetition: Uint8Array,
  definition: Uint8Array,
  size: number,
  { maxRepetition, maxDefinition }: Leaf,
): Pick<Page, 'levels' | 'present'> {
  if (maxDefinition === 0) return { levels: undefined, present: size };
  const levels = new Int32Array(size);
  if (maxRepetition > 0) readRuns(repetition, 32 - Math.clz32(maxRepetition), levels);
  readRuns(definition, 32 - Math.clz32(maxDefinition), levels);
  let present = 0;
  for (let row = 0; row < size; row++) if (levels[row] === maxDefinition) present++;
  return { levels: present === size ? undefined : levels, present };
}

/** The bytes that follow their length of 32 bits. */
export function withLength(bytes: Uint8Array): Uint8Array {
  return part(bytes, 4, viewOf(bytes).getUint32(0, true));
}

export function part(bytes: Uint8Array, start: number, length: number): Uint8Array {
  if (!(length >= 0 && start + length <= bytes.length)) throw new Error('a page ends too early');
  return bytes.subarray(start, start + length);
}
