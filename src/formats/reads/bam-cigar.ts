// An operation of a CIGAR is 4 bytes: its length times 16, plus its place in `OPERATION_LETTERS`.

export const OPERATION_LETTERS = Buffer.from('MIDNSHP=XB??????');
export const [SKIP, SOFT_CLIP, HARD_CLIP] = [3, 4, 5];

/** Bit i is set where operation i moves along the reference (M, D, N, = and X), and along the read (M, I, S, = and X). */
export const ON_REFERENCE = 0b110001101;
export const ON_READ = 0b110010011;

/** The total length of the operations from `start` to `end` whose bits are set in `kinds`. */
export function cigarLength(view: DataView, start: number, end: number, kinds: number): number {
  let length = 0;
  for (let at = start; at < end; at += 4) {
    const operation = view.getUint32(at, true);
    if ((kinds >> (operation & 15)) & 1) length += operation >>> 4;
  }
  return length;
}
