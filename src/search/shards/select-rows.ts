import { range, withRoom } from '../../sequences/arrays.js';
import { isOfShare, mixHash } from '../../sequences/bits.js';
import { widthOf } from '../../sequences/packed.js';
import { type Block, takeBlock } from '../blocks.js';
import { hashSeed, type Seed } from '../seed.js';
import type { Selection } from './pieces.js';

/** Partitions and buckets take the top and bottom bits of a hash, so a slice takes those of another mix. */
const SLICE_SALT = 0x5bd1e995;

export type Rows = Block & { ids: Uint32Array };

/** Gathers some rows of a block that arrives in consecutive chunks, and holds no others. */
export async function selectRows(chunks: AsyncIterable<Block>, seed: Seed, selection: Selection): Promise<Rows> {
  const parts: Block[] = [];
  let hashes = new Int32Array(0);
  let rows = new Uint32Array(0);
  let first = 0;
  for await (const chunk of chunks) {
    let part = chunk;
    if (selection.kind !== 'all') {
      hashes = withRoom(hashes, chunk.size, 0);
      rows = withRoom(rows, chunk.size, 0);
      hashSeed(chunk, seed, chunk.groups, hashes);
      const own = hashes.subarray(0, chunk.size);
      const size = selection.kind === 'slice' ? listSlice(own, selection, rows) : listSlab(own, first, selection, rows);
      part = takeBlock(chunk, rows.slice(0, size));
    }
    const offset = first;
    parts.push(chunk.ids ? part : { ...part, ids: part.ids?.map((row) => offset + row) ?? range(part.size, offset) });
    first += chunk.size;
  }
  return concatenate(parts);
}

function listSlice(hashes: Int32Array, selection: Selection & { kind: 'slice' }, rows: Uint32Array): number {
  const { slice, slices, except } = selection;
  let size = 0;
  for (let row = 0; row < hashes.length; row++) {
    rows[size] = row;
    size += isOfShare(mixHash(hashes[row], SLICE_SALT), slice, slices);
  }
  if (except.length === 0) return size;
  let kept = 0;
  for (let index = 0; index < size; index++) if (!except.includes(hashes[rows[index]])) rows[kept++] = rows[index];
  return kept;
}

function listSlab(
  hashes: Int32Array,
  first: number,
  selection: Selection & { kind: 'slab' },
  rows: Uint32Array,
): number {
  const { hash, slab, slabs } = selection;
  let size = 0;
  for (let row = (slab + slabs - (first % slabs)) % slabs; row < hashes.length; row += slabs) {
    if (hashes[row] === hash) rows[size++] = row;
  }
  return size;
}

function concatenate(parts: Block[]): Rows {
  const size = parts.reduce((sum, part) => sum + part.size, 0);
  const width = widthOf(parts[0].maxLength);
  const rows: Rows = {
    ...parts[0],
    size,
    planes: new Int32Array(2 * width * size),
    unknown: parts.some((part) => part.unknown) ? new Int32Array(width * size) : null,
    groups: parts[0].groups && new Uint32Array(size),
    ids: new Uint32Array(size),
  };
  let first = 0;
  for (const part of parts) {
    rows.planes.set(part.planes, 2 * width * first);
    rows.unknown?.set(part.unknown ?? [], width * first);
    rows.groups?.set(part.groups ?? [], first);
    rows.ids.set(part.ids ?? [], first);
    first += part.size;
  }
  return rows;
}
