import { UNKNOWN_BASE } from './packed.js';

const INVALID = 0xff;

/** The base code of each byte: case is ignored, U is T, and IUPAC ambiguity codes, `-` and `.` are N. */
const CODES = new Uint8Array(256).fill(INVALID);
const SPELLINGS = ['Aa', 'Cc', 'Gg', 'TtUu', 'NRYSWKMBDHVnryswkmbdhv-.'];
for (const [code, letters] of SPELLINGS.entries()) for (const letter of letters) CODES[letter.charCodeAt(0)] = code;

/** For two bytes: their low plane bits in bits 0-1 and their high ones in bits 4-5, or -1 unless both are known. */
const PAIRS = new Int8Array(1 << 16).fill(-1);
const KNOWN_BYTES = Buffer.from(SPELLINGS.slice(0, UNKNOWN_BASE).join(''));
for (const first of KNOWN_BYTES) {
  for (const second of KNOWN_BYTES) {
    const spread = (code: number): number => (code & 1) | ((code & 2) << 3);
    PAIRS[first | (second << 8)] = spread(CODES[first]) | (spread(CODES[second]) << 1);
  }
}

/** Packs `text[from .. to)` from word `word` on, four bases a step. False where it holds anything but known bases. */
export function packKnown(text: DataView, from: number, to: number, planes: Int32Array, word: number): boolean {
  let flags = 0;
  for (let at = from, index = 2 * word; at < to; index += 2) {
    const end = Math.min(to, at + 32);
    let low = 0;
    let high = 0;
    let shift = 0;
    for (; at + 4 <= end; at += 4, shift += 4) {
      const four = text.getInt32(at, true);
      const bits = PAIRS[four & 0xffff] | (PAIRS[four >>> 16] << 2);
      flags |= bits;
      low |= (bits & 15) << shift;
      high |= (bits >> 4) << shift;
    }
    for (; at < end; at++, shift++) {
      const bits = PAIRS[text.getUint8(at) | 0x4100];
      flags |= bits;
      low |= (bits & 1) << shift;
      high |= (bits >> 4) << shift;
    }
    planes[index] = low;
    planes[index + 1] = high;
  }
  return flags >= 0;
}

/** The offset of the first byte in `bytes[from .. to)` that is no base, or -1. */
export function findInvalid(bytes: Uint8Array, from: number, to: number): number {
  for (let at = from; at < to; at++) if (CODES[bytes[at]] === INVALID) return at;
  return -1;
}

/** Packs valid bases, N included. */
export function packWithUnknown(
  bytes: Uint8Array,
  from: number,
  to: number,
  planes: Int32Array,
  unknown: Int32Array,
  start: number,
): void {
  for (let at = from, word = start; at < to; word++) {
    let low = 0;
    let high = 0;
    let missing = 0;
    for (let shift = 0; shift < 32 && at < to; shift++, at++) {
      const code = CODES[bytes[at]];
      low |= (code & 1) << shift;
      high |= ((code >> 1) & 1) << shift;
      missing |= (code >> 2) << shift;
    }
    planes[2 * word] = low;
    planes[2 * word + 1] = high;
    unknown[word] = missing;
  }
}
