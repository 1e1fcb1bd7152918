import type { Spans } from '../../formats/reads/spans.js';
import { workspace } from '../../simd.js';
import type { Adapter, AdapterHit } from './adapter.js';

/** A stored step is its number, the excess of each adapter going forwards, and then of each going back. */
const STEP_WORDS = 5;
const [MASK_WORDS, LANES] = [1024, 4];

/** The hits of both adapters in each read, as `Adapter.find` gives them. Where it can, one walk finds them all. */
export function findAdapters(adapters: [Adapter, Adapter], { bytes, starts, ends }: Spans): AdapterHit[][] {
  const scanners = adapters.flatMap(({ scanner }) => scanner ?? []);
  const longest = ends.reduce((most, end, row) => Math.max(most, end - starts[row]), 0);
  const space = scanners.length === 2 && workspace(4 * MASK_WORDS, 8 * LANES, longest, 4 * STEP_WORDS * longest);
  const found = Array.from(starts, (): AdapterHit[] => []);
  if (!space) {
    for (const [row, hits] of found.entries())
      for (const adapter of adapters) adapter.find(bytes, starts[row], ends[row], hits);
    return found;
  }
  const { simd, buffer, addresses } = space;
  const [masksAt, firstAt, basesAt, stepsAt] = addresses;
  const [masks, first, steps] = [masksAt, firstAt, stepsAt].map((address) => new Int32Array(buffer, address));
  const bases = new Uint8Array(buffer, basesAt);
  for (const [index, scanner] of scanners.entries()) {
    for (let entry = 0; entry < scanner.masks.length; entry++) masks[2 * entry + index] = scanner.masks[entry];
    for (const lane of [index, index + 2]) [first[lane], first[LANES + lane]] = [scanner.overhang, scanner.firstExcess];
  }
  for (let row = 0; row < starts.length; row++) {
    const start = starts[row];
    const end = ends[row];
    bases.set(new Uint8Array(bytes.buffer, bytes.byteOffset + start, end - start));
    const words = simd.walkAdapters(masksAt, firstAt, basesAt, end - start, stepsAt);
    for (let index = 0; index < 2; index++) {
      const adapter = adapters[index];
      const add = adapter.collector(found[row]);
      const limit = adapter.maxErrors + 1;
      for (let at = 0; at < words; at += STEP_WORDS) {
        if (steps[at + 1 + index] < 0) add(true, start + steps[at] + 1, limit + steps[at + 1 + index]);
        if (steps[at + 3 + index] < 0) add(false, end - 1 - steps[at], limit + steps[at + 3 + index]);
      }
    }
  }
  return found;
}
