import { Table as ArrowTable, type Data, Field, Schema, Utf8, Vector } from 'apache-arrow';
import { HamtileError } from '../../errors.js';
import { toUtf8Data } from '../columns/cast.js';
import { checkShape } from '../limits.js';
import { type OpenSource, sliceColumns, type Table, type TableBatch } from '../table.js';
import { columnOfValues, typeOfValues } from './json-columns.js';
import { tableOfRows } from './json-rows.js';
import { JsonScanner } from './scan-json.js';

const COLUMN_NAMES = new Map([
  ['sequences', 'sequence'],
  ['counts', 'count'],
]);
/** Keys under which an object holds its rows. */
const ROW_KEYS = ['rows', 'data', 'records'];

/** Reads an array of rows, an object with such an array under `rows`, or an object of columns. */
export async function readJson(source: OpenSource): Promise<Table> {
  const scanner = new JsonScanner(source);
  if ((await scanner.peek()) === '[') return tableOfRows(source, toTheEnd(scanner, scanner.items(), false));
  await scanner.expect('{');
  const columns = new Map<string, Data[]>();
  while ((await scanner.peek()) !== '}') {
    const key = await scanner.value();
    if (typeof key !== 'string') throw scanner.invalid('a key is not a string');
    await scanner.expect(':');
    const name = COLUMN_NAMES.get(key) ?? key;
    if ((await scanner.peek()) !== '[') {
      const value = await scanner.value();
      if (value !== null && COLUMN_NAMES.has(key)) {
        throw new HamtileError(
          'input',
          `${source.name}: "${key}" has to be an array. Put its value in square brackets.`,
        );
      }
      if (value !== null && key !== 'summary') source.warn(`"${key.slice(0, 60)}" is not an array and was ignored.`);
    } else if (ROW_KEYS.includes(key) && columns.size === 0) {
      return tableOfRows(source, toTheEnd(scanner, scanner.items(), true));
    } else {
      if (columns.has(name)) throw scanner.invalid(`"${key.slice(0, 60)}" is given twice`);
      checkShape(source.name, columns.size + 1, 0);
      const chunks: Data[] = [];
      for await (const values of scanner.items())
        chunks.push(columnOfValues(values, typeOfValues(values), () => new Error()));
      columns.set(name, chunks);
    }
    if ((await scanner.peek()) !== '}') await scanner.expect(',');
  }
  await scanner.expect('}');
  if ((await scanner.peek()) !== '') throw scanner.invalid('more follows its end; for JSON Lines, set --input-format');
  return tableOfColumns(source, columns);
}

export function readJsonLines(source: OpenSource): Promise<Table> {
  return tableOfRows(source, new JsonScanner(source).sequence());
}

/** The rows, and then a check of what follows them. */
async function* toTheEnd(
  scanner: JsonScanner,
  rows: AsyncIterable<unknown[]>,
  inObject: boolean,
): AsyncGenerator<unknown[]> {
  yield* rows;
  while (inObject && (await scanner.expect(',}')) === ',') {
    await scanner.value();
    await scanner.expect(':');
    await scanner.value();
  }
  if ((await scanner.peek()) !== '') throw scanner.invalid('more follows its end');
}

function tableOfColumns({ name }: OpenSource, columns: Map<string, Data[]>): Table {
  const vectors = Array.from(columns, ([key, chunks]): [string, Vector] => {
    const isMixed = chunks.some(({ typeId }) => typeId !== chunks[0].typeId);
    if (chunks.length === 0) return [key, new Vector([columnOfValues([], new Utf8(), () => new Error())])];
    return [key, new Vector(isMixed ? chunks.map(toUtf8Data) : chunks)];
  });
  // pandas writes objects by row number, or the names apart from the rows.
  if (vectors.length === 0 || (columns.has('columns') && columns.has('data'))) {
    const shapes =
      'Give {"sequences": [...], "counts": [...]} or an array of row objects (in pandas, orient="records").';
    throw new HamtileError('input', `${name}: this JSON object holds no table. ${shapes}`);
  }
  const odd = vectors.find(([, vector]) => vector.length !== vectors[0][1].length);
  if (odd) {
    const lengths = [vectors[0], odd].map(([key, { length }]) => `"${key.slice(0, 60)}" has ${length}`).join(' and ');
    throw new HamtileError('input', `${name}: the arrays differ in length: ${lengths}. Give one value for each row.`);
  }
  const schema = new Schema(vectors.map(([key, { type }]) => new Field(key, type, true)));
  const { batches: aligned } = new ArrowTable(Object.fromEntries(vectors.map(([, vector], index) => [index, vector])));
  async function* batches(): AsyncGenerator<TableBatch> {
    let rows = 0;
    for (const { data, numRows } of aligned) {
      yield* sliceColumns(data.children, numRows, name, rows);
      rows += numRows;
    }
  }
  return { schema, batches: batches() };
}
