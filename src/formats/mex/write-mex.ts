import type { RecordBatch } from 'apache-arrow';
import { HamtileError } from '../../errors.js';
import { toText } from '../columns/cast.js';
import { textAt } from '../columns/text-column.js';
import type { WritableTable } from '../write-table.js';
import { entryAt, matrixFiles } from './matrix-files.js';
import { packTar } from './tar.js';

/** In order of preference. */
const VALUE_NAMES = ['molecules', 'umis', 'count', 'counts', 'reads'];
const FEATURE_NAMES = ['feature', 'gene', 'sequence', 'representative', 'match'];
/** Figures about a row, which say nothing of where it goes in the matrix. */
const FIGURE_NAMES = [...VALUE_NAMES, 'cluster', 'representative', 'members', 'radius', 'distance'];

/** Positions in the schema. */
interface Axes {
  barcodes: number[];
  feature: number;
  value: number;
}

/** Numbers labels in the order in which they come. A label's name is its parts, joined. */
class Labels {
  readonly #numbers = new Map<string, number>();
  readonly #numberOfName = new Map<string, number>();

  /** Refuses a second label of the same name, as the matrix would add the two together. */
  numberOf(parts: string[]): number {
    const key = parts.join('\0');
    const known = this.#numbers.get(key);
    if (known !== undefined) return known;
    const name = parts.join('_').replace(/[\t\r\n]/g, ' ');
    if (this.#numberOfName.has(name)) {
      const cause = `MEX would give two different labels the name ${JSON.stringify(name.slice(0, 80))}`;
      throw new HamtileError('input', `${cause}. Rename one of them, or write a table.`);
    }
    const number = this.#numbers.size;
    this.#numbers.set(key, number);
    this.#numberOfName.set(name, number);
    return number;
  }

  /** The names in order, and for each number the place of its name. */
  sorted(): { names: string[]; places: Uint32Array } {
    const names = [...this.#numberOfName.keys()].sort();
    const places = new Uint32Array(names.length);
    for (const [place, name] of names.entries()) places[this.#numberOfName.get(name) ?? 0] = place;
    return { names, places };
  }
}

/** A long table as the three files of 10x Genomics' sparse matrix, in a tar archive. */
export function writeMex(table: WritableTable): AsyncIterable<Uint8Array> {
  return packTar(mexFiles(table));
}

async function* mexFiles({ schema, batches }: WritableTable): AsyncGenerator<{ name: string; chunks: Uint8Array[] }> {
  const axes = findAxes(schema.fields.map(({ name }) => name.toLowerCase()));
  const [barcodeLabels, featureLabels] = [new Labels(), new Labels()];
  const pieces: Float64Array[] = [];
  for await (const batch of batches) pieces.push(entriesOf(batch, axes, barcodeLabels, featureLabels));
  const [barcodes, features] = [barcodeLabels.sorted(), featureLabels.sorted()];
  const { keys, values } = sumEntries(pieces, barcodes.places, features.places);
  const named = features.names.map((name) => ({ id: name, name }));
  for (const { name, chunks: contents } of matrixFiles({ barcodes: barcodes.names, features: named, keys, values })) {
    const chunks: Uint8Array[] = [];
    for await (const chunk of contents) chunks.push(chunk);
    yield { name, chunks };
  }
}

function findAxes(names: string[]): Axes {
  const find = (wanted: string[]): number | undefined =>
    wanted.map((name) => names.indexOf(name)).find((at) => at >= 0);
  const value = find(VALUE_NAMES) ?? names.length - 1;
  const keys = [...names.keys()].filter((index) => index !== value && !FIGURE_NAMES.includes(names[index]));
  const feature =
    find(FEATURE_NAMES) ?? keys.findLast((index) => !/^(?:cell|sample)$/.test(names[index])) ?? keys.at(-1);
  const barcodes = keys.filter((index) => index !== feature);
  if (feature !== undefined && barcodes.length > 0) return { barcodes, feature, value };
  throw new HamtileError(
    'usage',
    'MEX needs a column of cells or samples, one of features and one of counts. Add --group-by, or write a table.',
  );
}

/** Three numbers for each row: its barcode, its feature and its value. */
function entriesOf(
  { data, numRows, schema }: RecordBatch,
  axes: Axes,
  barcodes: Labels,
  features: Labels,
): Float64Array {
  const [values, featureNames, ...parts] = [axes.value, axes.feature, ...axes.barcodes].map((index) =>
    toText(data.children[index]),
  );
  const entries = new Float64Array(3 * numRows);
  for (let row = 0; row < numRows; row++) {
    const value = textAt(values, row);
    if (value === '' || !Number.isInteger(Number(value))) {
      const cause = `"${value.slice(0, 40)}" in column "${schema.fields[axes.value].name}" is not one`;
      throw new HamtileError('input', `MEX holds whole numbers, and ${cause}. Name the column of counts "count".`);
    }
    entries[3 * row] = barcodes.numberOf(parts.map((part) => textAt(part, row)));
    entries[3 * row + 1] = features.numberOf([textAt(featureNames, row)]);
    entries[3 * row + 2] = Number(value);
  }
  return entries;
}

/** The distinct positions that are not zero, column by column, and the sum at each. */
function sumEntries(
  pieces: Float64Array[],
  barcodePlaces: Uint32Array,
  featurePlaces: Uint32Array,
): { keys: Float64Array; values: Float64Array } {
  const forEachEntry = (visit: (key: number, value: number) => void): void => {
    for (const piece of pieces) {
      for (let at = 0; at < piece.length; at += 3) {
        if (piece[at + 2] === 0) continue;
        visit(barcodePlaces[piece[at]] * featurePlaces.length + featurePlaces[piece[at + 1]], piece[at + 2]);
      }
    }
  };
  const all = new Float64Array(pieces.reduce((sum, piece) => sum + piece.length / 3, 0));
  let size = 0;
  forEachEntry((key) => {
    all[size++] = key;
  });
  const keys = all
    .subarray(0, size)
    .sort()
    .filter((key, at) => at === 0 || key !== all[at - 1]);
  const values = new Float64Array(keys.length);
  forEachEntry((key, value) => {
    values[entryAt(keys, key)] += value;
  });
  return { keys, values };
}
