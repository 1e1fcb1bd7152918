import { compress } from '../compression/compress.js';
import { MEX_FILES } from './tar.js';

const LINES_AT_ONCE = 2 ** 15;

/** A row for each feature and a column for each barcode, of which only the entries that are not zero are kept. */
export interface SparseMatrix {
  barcodes: string[];
  features: { id: string; name: string }[];
  /** Ascending: each entry's column times the number of features, plus its row. */
  keys: Float64Array;
  values: Float64Array;
}

/** The three gzipped files of 10x Genomics' MEX format. */
export function matrixFiles({
  barcodes,
  features,
  keys,
  values,
}: SparseMatrix): { name: string; chunks: AsyncIterable<Uint8Array> }[] {
  const height = features.length;
  const field = values.every(Number.isInteger) ? 'integer' : 'real';
  const header = `%%MatrixMarket matrix coordinate ${field} general\n${height} ${barcodes.length} ${keys.length}\n`;
  const cell = (text: string): string => text.replace(/[\t\r\n]/g, ' ');
  const contents = [
    lines('', barcodes.length, (at) => cell(barcodes[at])),
    lines('', height, (at) => `${cell(features[at].id)}\t${cell(features[at].name)}\tGene Expression`),
    lines(header, keys.length, (at) => `${(keys[at] % height) + 1} ${Math.floor(keys[at] / height) + 1} ${values[at]}`),
  ];
  return MEX_FILES.map((name, index) => ({ name, chunks: compress(contents[index], 'gzip') }));
}

/** The place of a key that is among `keys`. */
export function entryAt(keys: Float64Array, key: number): number {
  let low = 0;
  for (let high = keys.length - 1; low < high; ) {
    const middle = (low + high) >>> 1;
    if (keys[middle] < key) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The columns that `isKept` picks. */
export function keepBarcodes(matrix: SparseMatrix, isKept: (column: number) => boolean): SparseMatrix {
  const height = matrix.features.length;
  const barcodes: string[] = [];
  const columns = Int32Array.from(matrix.barcodes, (barcode, column) =>
    isKept(column) ? barcodes.push(barcode) - 1 : -1,
  );
  const [keys, values] = [new Float64Array(matrix.keys.length), new Float64Array(matrix.keys.length)];
  let size = 0;
  for (let at = 0; at < keys.length; at++) {
    const column = Math.floor(matrix.keys[at] / height);
    if (columns[column] < 0) continue;
    keys[size] = matrix.keys[at] + (columns[column] - column) * height;
    values[size++] = matrix.values[at];
  }
  return { ...matrix, barcodes, keys: keys.subarray(0, size), values: values.subarray(0, size) };
}

async function* lines(header: string, count: number, line: (at: number) => string): AsyncGenerator<Uint8Array> {
  yield Buffer.from(header);
  for (let start = 0; start < count; start += LINES_AT_ONCE) {
    const length = Math.min(LINES_AT_ONCE, count - start);
    yield Buffer.from(Array.from({ length }, (_, index) => `${line(start + index)}\n`).join(''));
  }
}
