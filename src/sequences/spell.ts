import { LETTERS, lengthOf, NONE, type Packed, startOf } from './packed.js';
import type { TextColumn } from './rows.js';

/** Four letters as little-endian bytes, indexed by four low plane bits and, above them, four high ones. */
const QUARTETS = Int32Array.from({ length: 256 }, (_, bits) => {
  let letters = 0;
  for (let base = 0; base < 4; base++) {
    letters |= LETTERS.charCodeAt(((bits >> base) & 1) | ((bits >> (base + 3)) & 2)) << (8 * base);
  }
  return letters;
});
const LETTER_N = 'N'.charCodeAt(0);

/** The normal forms of the sequences `ids`. `NONE` gives an empty row. */
export function spell(packed: Packed, ids: Uint32Array): TextColumn {
  const offsets = new Int32Array(ids.length + 1);
  // Fetching the first words in a loop of their own lets the processor overlap the cache misses.
  const firstWords = new Int32Array(2 * ids.length);
  const { planes, unknown } = packed;
  for (let row = 0; row < ids.length; row++) {
    const id = ids[row];
    offsets[row + 1] = offsets[row] + (id === NONE ? 0 : lengthOf(packed, id));
    if (id === NONE) continue;
    firstWords[2 * row] = planes[2 * startOf(packed, id)];
    firstWords[2 * row + 1] = planes[2 * startOf(packed, id) + 1];
  }
  const size = offsets[ids.length];
  // Letters are written four at a time, so a row spills into the next one, and the last into this margin.
  const bytes = new Uint8Array(size + 3);
  const view = new DataView(bytes.buffer);
  for (let row = 0; row < ids.length; row++) {
    const from = offsets[row];
    const end = offsets[row + 1];
    if (from === end) continue;
    for (let at = from, word = startOf(packed, ids[row]); at < end; word++) {
      const first = at;
      let low = at === from ? firstWords[2 * row] : planes[2 * word];
      let high = at === from ? firstWords[2 * row + 1] : planes[2 * word + 1];
      for (const stop = Math.min(end, at + 32); at < stop; at += 4, low >>= 4, high >>= 4) {
        view.setInt32(at, QUARTETS[(low & 15) | ((high & 15) << 4)], true);
      }
      for (let missing = unknown ? unknown[word] : 0, to = first; missing !== 0; missing >>>= 1, to++) {
        if (missing & 1) bytes[to] = LETTER_N;
      }
    }
  }
  return { bytes: bytes.subarray(0, size), offsets };
}

export function spellOne(packed: Packed, id: number): string {
  return Buffer.from(spell(packed, Uint32Array.of(id)).bytes).toString('latin1');
}
