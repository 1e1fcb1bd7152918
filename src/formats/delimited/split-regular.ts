import type { TextColumn } from '../../sequences/rows.js';
import { workspace } from '../../simd.js';

const SPACE = 32;
/** A cell is copied sixteen bytes at a time. */
const SPILL = 16;

/**
 * The columns of a block in which every line is a full row with no padding, and no quotes but those around a whole
 * cell. Any other block gives undefined. This is the hot path; simd/split.ts has its loop.
 */
export function splitRegular(block: Buffer, delimiter: number, width: number): TextColumn[] | undefined {
  if (delimiter === SPACE || width === 0) return undefined;
  // Each column is built in a region as long as the block, of which it touches little. A cell has at least one byte.
  const textStep = block.length + SPILL;
  const offsetsStep = 4 * (Math.floor(block.length / width) + 2);
  const room = workspace(block.length, width * textStep, width * offsetsStep);
  if (!room) return undefined;
  const { simd, buffer } = room;
  const [blockAt, textAt, offsetsAt] = room.addresses;
  new Uint8Array(buffer, blockAt).set(block);
  const rows = simd.splitRows(blockAt, block.length, delimiter, width, textAt, textStep, offsetsAt, offsetsStep);
  if (rows < 0) return undefined;
  return Array.from({ length: width }, (_, column) => {
    const offsets = new Int32Array(buffer, offsetsAt + column * offsetsStep, rows + 1).slice();
    const bytes = Buffer.allocUnsafe(offsets[rows]);
    bytes.set(new Uint8Array(buffer, textAt + column * textStep, bytes.length));
    return { bytes, offsets };
  });
}
