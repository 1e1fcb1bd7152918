import { take } from '../../sequences/arrays.js';
import { sortByBytes } from '../../sequences/byte-order.js';
import { type Packed, type SequenceSet, takePacked, widthOf } from '../../sequences/packed.js';
import { bitsAt } from './bit-fields.js';
import { fieldLength, type Settings } from './settings.js';

export const TYPES = ['lone', 'real', 'spike'] as const;
export const [LONE, REAL, SPIKE] = [0, 1, 2];

/** A row for each distinct sequence of a source, cut into its fields. */
export interface ReadTable {
  size: number;
  /** The distinct barcodes, in alphabetical order. */
  barcodes: Packed;
  /** Each row's id in `barcodes`, its place on the sheet and its place in `TYPES`. */
  barcode: Uint32Array;
  sample: Uint16Array;
  type: Uint8Array;
  reads: Float64Array;
  /** The UMI's low plane, its high plane and, if any may have an N, the plane of those. */
  umi: Int32Array[];
}

/** What a row's arrays and the sorting of them take. */
export const BYTES_PER_ROW = 60;

/** Its arrays have room for `capacity` rows; pages that are never written take no memory. */
export class ReadTableBuilder {
  readonly #table: ReadTable;
  readonly #settings: Settings;

  constructor(capacity: number, settings: Settings) {
    const maxLength = fieldLength(settings, 'vbcRead');
    const words = (capacity + 1) * widthOf(maxLength);
    const unknown = settings.maxNBases > 0 ? new Int32Array(words) : null;
    this.#settings = settings;
    this.#table = {
      size: 0,
      barcodes: { size: 0, planes: new Int32Array(2 * words), unknown, maxLength, ragged: null },
      barcode: new Uint32Array(capacity),
      sample: new Uint16Array(capacity),
      type: new Uint8Array(capacity),
      reads: new Float64Array(capacity),
      umi: Array.from({ length: unknown ? 3 : 2 }, () => new Int32Array(capacity)),
    };
  }

  /** `start` is the first word of the sequence in `set`. */
  add({ planes, unknown }: SequenceSet, start: number, sample: number, type: number, reads: number): void {
    const table = this.#table;
    const { barcodes, umi } = table;
    const { vbcReadStart, vbcReadEnd, umiStart, umiEnd } = this.#settings;
    // Sequences come sorted, so most have the barcode of the one before, which is then not listed again.
    const width = widthOf(barcodes.maxLength);
    let differs = barcodes.size === 0;
    for (let from = vbcReadStart, word = barcodes.size * width; from < vbcReadEnd; from += 32, word++) {
      const length = Math.min(32, vbcReadEnd - from);
      const low = bitsAt(planes, 2 * start, 2, from, length);
      const high = bitsAt(planes, 2 * start + 1, 2, from, length);
      barcodes.planes[2 * word] = low;
      barcodes.planes[2 * word + 1] = high;
      differs ||= low !== barcodes.planes[2 * (word - width)] || high !== barcodes.planes[2 * (word - width) + 1];
      if (!barcodes.unknown) continue;
      barcodes.unknown[word] = unknown ? bitsAt(unknown, start, 1, from, length) : 0;
      differs ||= barcodes.unknown[word] !== barcodes.unknown[word - width];
    }
    if (differs) barcodes.size++;
    const row = table.size++;
    table.barcode[row] = barcodes.size - 1;
    table.sample[row] = sample;
    table.type[row] = type;
    table.reads[row] = reads;
    umi[0][row] = bitsAt(planes, 2 * start, 2, umiStart, umiEnd - umiStart);
    umi[1][row] = bitsAt(planes, 2 * start + 1, 2, umiStart, umiEnd - umiStart);
    if (unknown && umi.length > 2) umi[2][row] = bitsAt(unknown, start, 1, umiStart, umiEnd - umiStart);
  }

  finish(): ReadTable {
    const { size, barcodes, barcode, sample, type, reads, umi } = this.#table;
    const { order, isFirst } = sortByBytes(barcodes, null);
    const ids = new Uint32Array(order.length);
    const firsts = new Uint32Array(order.length);
    let distinct = 0;
    for (let index = 0; index < order.length; index++) {
      if (isFirst[index]) firsts[distinct++] = order[index];
      ids[order[index]] = distinct - 1;
    }
    return {
      size,
      barcodes: takePacked(barcodes, firsts.subarray(0, distinct)),
      barcode: take(ids, barcode.subarray(0, size)),
      sample: sample.subarray(0, size),
      type: type.subarray(0, size),
      reads: reads.subarray(0, size),
      umi: umi.map((plane) => plane.subarray(0, size)),
    };
  }
}
