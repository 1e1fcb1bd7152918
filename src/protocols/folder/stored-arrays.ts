import { open } from 'node:fs/promises';
import type { DraftFiles } from './files.js';
import type { Step } from './step.js';

// A step keeps typed arrays as they lie in memory, a file each, because a rerun should not parse 100 million rows.

const TYPES = { Uint8Array, Uint16Array, Uint32Array, Int32Array, Float64Array };
const PIECE_BYTES = 2 ** 26;

const isArrayType = (type: string): boolean => type === 'Buffer' || Object.hasOwn(TYPES, type);

/** An object's JSON, with each typed array replaced by a reference to its file. */
export interface Stored<Value> {
  json: string;
  /** Never set: it carries the type. */
  value?: Value;
}

/** `value` is made of plain objects, lists and typed arrays. Anything else would not come back, and is refused. */
export async function store<Value extends object>(
  files: DraftFiles,
  name: string,
  value: Value,
): Promise<Stored<Value>> {
  const arrays: ArrayBufferView[] = [];
  // A replacer of `JSON.stringify` would come too late for a Buffer, which first turns itself into a list of numbers.
  const withReferences = (item: unknown): unknown => {
    if (typeof item !== 'object' || item === null) return item;
    if (Array.isArray(item)) return item.map(withReferences);
    const prototype = Object.getPrototypeOf(item);
    if (prototype === null || prototype === Object.prototype)
      return Object.fromEntries(Object.entries(item).map(([key, inner]) => [key, withReferences(inner)]));
    const type = item.constructor.name;
    if (!ArrayBuffer.isView(item) || !isArrayType(type)) throw new TypeError(`A step cannot store a ${type}.`);
    return { file: `${name}-${arrays.push(item)}.bin`, type, bytes: item.byteLength };
  };
  const json = JSON.stringify(withReferences(value));
  for (const [index, array] of arrays.entries()) await files.writeFile(`${name}-${index + 1}.bin`, pieces(array));
  return { json };
}

export async function load<Value>(step: Step, { json }: Stored<Value>): Promise<Value> {
  const arrays = new Map<string, ArrayBufferView>();
  const value = JSON.parse(json, (_, item) => {
    if (item?.file === undefined || !isArrayType(item.type)) return item;
    const memory = new ArrayBuffer(item.bytes);
    const array = item.type === 'Buffer' ? Buffer.from(memory) : new TYPES[item.type as keyof typeof TYPES](memory);
    arrays.set(item.file, array);
    return array;
  });
  for (const [name, array] of arrays) {
    const file = await open(step.path(name));
    try {
      for (let piece of pieces(array)) {
        while (piece.length > 0) {
          const { bytesRead } = await file.read(piece, 0, piece.length);
          if (bytesRead === 0) throw new Error(`${step.path(name)} was cut short during the run.`);
          piece = piece.subarray(bytesRead);
        }
      }
    } finally {
      await file.close();
    }
  }
  return value;
}

function* pieces({ buffer, byteOffset, byteLength }: ArrayBufferView): Generator<Uint8Array> {
  for (let at = 0; at < byteLength; at += PIECE_BYTES) {
    yield new Uint8Array(buffer, byteOffset + at, Math.min(PIECE_BYTES, byteLength - at));
  }
}
