import { workspace } from '../simd.js';
import type { TextColumn } from './rows.js';

/** The words of a column's rows, end to end. They are overwritten by the next use of the SIMD loops. */
export interface PackedColumn {
  planes: Int32Array;
  unknown: Int32Array | null;
}

/** Packs rows that make `words` words, if all of them are 1 to 1,024 of the letters A, C, G, T, U and N. */
export function packColumn({ bytes, offsets }: TextColumn, size: number, words: number): PackedColumn | null {
  const text = bytes.subarray(offsets[0], offsets[size]);
  const room = workspace(text.length, 4 * (size + 1), 8 * words, 4 * words);
  if (!room) return null;
  const { simd, buffer } = room;
  const [textAt, offsetsAt, planesAt, unknownAt] = room.addresses;
  new Uint8Array(buffer, textAt).set(text);
  new Int32Array(buffer, offsetsAt).set(offsets.subarray(0, size + 1));
  const unknownCount = simd.packRows(textAt - offsets[0], offsetsAt, size, planesAt, unknownAt);
  if (unknownCount < 0) return null;
  return {
    planes: new Int32Array(buffer, planesAt, 2 * words),
    unknown: unknownCount > 0 ? new Int32Array(buffer, unknownAt, words) : null,
  };
}
