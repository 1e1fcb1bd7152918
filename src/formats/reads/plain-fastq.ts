import { workspace } from '../../simd.js';
import type { SpanList } from './spans.js';

/** That of `@r`, no bases, `+` and no qualities. */
const SHORTEST_RECORD_BYTES = 7;

/**
 * The hot path of FASTQ, whose loop is in simd/fastq.ts. The function that it returns adds the headers, bases and
 * qualities of records to `lists` for as long as they are four lines with no padding, and gives the place where it stopped.
 */
export function plainRecordsOf(block: Buffer, lists: SpanList[]): (from: number) => number {
  const step = 4 * Math.ceil(block.length / SHORTEST_RECORD_BYTES);
  const room = workspace(block.length, 6 * step, 4);
  if (!room) return (from) => from;
  const { simd, buffer } = room;
  const [blockAt, spansAt, stopAt] = room.addresses;
  new Uint8Array(buffer, blockAt).set(block);
  const stop = new Int32Array(buffer, stopAt, 1);
  return (from) => {
    const size = simd.findRecords(blockAt, block.length, from, spansAt, step, stopAt);
    if (size === 0) return from;
    const array = (index: number): Int32Array => new Int32Array(buffer, spansAt + index * step, size);
    for (const [index, list] of lists.entries()) list.addAll(array(2 * index), array(2 * index + 1));
    return stop[0];
  };
}
