import { open } from 'node:fs/promises';
import type { DraftFiles } from './files.js';
import type { Step } from './step.js';

// A step keeps typed arrays as they lie in memory, a file each, because a rerun should not parse 100 million rows.

const TYPES = { Uint8Array, Uint16Array, Uint32Array, Int32Array, Float64Array };
const PIECE_BYTES = 2 ** 26;

/** An object's JSON, with each typed array replaced by a reference to its file. */
export interface Stored<Value> {
  json: string;
  /** Never set: it carries the type. */
  value?: Value;
}

export async function store<Value extends object>(
  files: DraftFiles,
  name: string,
  value: Value,
): Promise<Stored<Value>> {
  const arrays: ArrayBufferView[] = [];
  const json = JSON.stringify(value, (_, item) => {
    if (!ArrayBuffer.isView(item)) return item;
    return { file: `${name}-${arrays.push(item)}.bin`, type: item.constructor.name, bytes: item.byteLength };
  });
  for (const [index, array] of arrays.entries()) await files.writeFile(`${name}-${index + 1}.bin`, pieces(array));
  return { json };
}

export async function load<Value>(step: Step, { json }: Stored<Value>): Promise<Value> {
  const arrays = new Map<string, ArrayBufferView>();
  const value = JSON.parse(json, (_, item) => {
    if (item?.file === undefined) return item;
    const array = new TYPES[item.type as keyof typeof TYPES](new ArrayBuffer(item.bytes));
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
