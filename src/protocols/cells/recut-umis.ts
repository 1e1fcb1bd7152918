import { CORRECTED } from '../../search/match.js';
import { NONE } from '../../sequences/packed.js';
import type { TextColumn } from '../../sequences/rows.js';
import type { Barcodes } from './correct-barcodes.js';

/** It follows the UMI in every 10x kit, as the start of the T run or of the template-switching oligo. */
const LETTER_T = 84;
/** Half of the most edits that --barcode-distance allows, as the fixed cut counts each indel twice. */
const MOST_SHIFT = 3;

/**
 * A UMI is cut at a fixed place after its barcode, so an indel in the barcode shifts it, which counts as two edits.
 * This moves each UMI, in place, to where its corrected barcode ends. It keeps its length.
 * `owners` has the row of `raw` that each UMI was read with.
 */
export function recutUmis(umis: TextColumn, owners: Uint32Array, raw: TextColumn, barcodes: Barcodes): void {
  const { texts, correctedOf, statuses } = barcodes;
  let [read, costs] = [new Uint8Array(0), new Int32Array(0)];
  for (let row = 0; row < owners.length; row++) {
    const owner = owners[row];
    if (correctedOf[owner] === NONE || statuses[owner] !== CORRECTED) continue;
    const [barcode, umi] = [cellOf(raw, owner), cellOf(umis, row)];
    const length = barcode.length + umi.length;
    if (read.length < length) [read, costs] = [new Uint8Array(length), new Int32Array(length + 1)];
    read.set(barcode);
    read.set(umi, barcode.length);
    const end = endOfBarcode(cellOf(texts, correctedOf[owner]), read, barcode.length, length, costs);
    for (let at = 0; at < umi.length; at++) umi[at] = end + at < length ? read[end + at] : LETTER_T;
  }
}

function cellOf({ bytes, offsets }: TextColumn, row: number): Uint8Array {
  return bytes.subarray(offsets[row], offsets[row + 1]);
}

/** The length of the start of `read` that is fewest edits from `barcode`. Of equals, the nearest to `cut`. */
function endOfBarcode(barcode: Uint8Array, read: Uint8Array, cut: number, length: number, costs: Int32Array): number {
  const last = Math.min(length, cut + MOST_SHIFT);
  for (let end = 0; end <= last; end++) costs[end] = end;
  for (let at = 0; at < barcode.length; at++) {
    let diagonal = costs[0]++;
    for (let end = 1; end <= last; end++) {
      const paired = diagonal + Number((read[end - 1] | 32) !== (barcode[at] | 32));
      diagonal = costs[end];
      costs[end] = Math.min(paired, diagonal + 1, costs[end - 1] + 1);
    }
  }
  let [best, least] = [cut, costs[cut]];
  for (let shift = 1; shift <= MOST_SHIFT; shift++) {
    const shorter = cut - shift >= 0 ? costs[cut - shift] : least;
    const longer = cut + shift <= last ? costs[cut + shift] : least;
    if (Math.min(shorter, longer) >= least) continue;
    least = Math.min(shorter, longer);
    // In a repeat, a lost base and a stray one may fit alike. The wrong guess would double the shift.
    best = cut + shift * Math.sign(shorter - longer);
  }
  return best;
}
