import * as flechette from '@uwdata/flechette';
import {
  Binary,
  Dictionary,
  Field,
  FixedSizeBinary,
  Int8,
  List,
  makeData,
  Null,
  RecordBatch,
  Schema,
  Struct,
  Table,
  tableFromIPC,
  Utf8,
  Utf8View,
  Vector,
  vectorFromArray,
} from 'apache-arrow';
import { expect, test } from 'vitest';
import { toUtf8Data } from '../../src/formats/columns/cast.js';
import { cells, written } from './support.js';

const FORMATS = ['arrow', 'arrow-file'] as const;
const texts = (size: number) =>
  Array.from({ length: size }, (_, row) => (row % 7 === 3 ? null : `${'ACGT'.repeat(row % 6)}${row}`));
const columnOf = (file: Uint8Array, name = 'c') => Array.from(flechette.tableFromIPC(file).getChild(name));
const jsonOf = async (input) =>
  String(await written(input, 'jsonl'))
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line).c);

function dictionaryTable(entries, indexes, id = 0) {
  const type = new Dictionary(new Utf8(), new Int8(), id);
  const dictionary = vectorFromArray(entries, new Utf8());
  return new Table({ c: new Vector([makeData({ type, dictionary, data: Int8Array.from(indexes) })]) });
}

test.each(FORMATS)('%s holds the views of a batch that is cut into several, each text once', async (format) => {
  const values = texts(140_000);
  const file = await written(new Table({ c: vectorFromArray(values, new Utf8View()) }), format);
  expect(JSON.stringify(columnOf(file)) === JSON.stringify(values)).toBe(true);
  expect(file.length).toBeLessThan(1.05 * (16 * values.length + values.join('').length));
});

test.each(FORMATS)('%s holds slices that start inside a byte, of every nested layout', async (format) => {
  const { bool, list, struct, fixedSizeList, int32, utf8, map } = flechette;
  const rows = <Value>(make: (row: number) => Value) =>
    Array.from({ length: 40 }, (_, row) => (row % 5 === 1 ? null : make(row)));
  const columns = {
    flag: rows((row) => row % 3 === 0),
    items: rows((row) => texts(row % 5)),
    pair: rows((row) => ({ a: row, b: row % 2 === 0 })),
    two: rows((row) => [row, -row - 1]),
    keyed: rows((row) => [['k', row]]),
  };
  const types = {
    flag: bool(),
    items: list(utf8()),
    pair: struct({ a: int32(), b: bool() }),
    two: fixedSizeList(int32(), 2),
    keyed: map(utf8(), int32()),
  };
  const whole = flechette.tableFromArrays(columns, { types });
  const slice = tableFromIPC(flechette.tableToIPC(whole, {})).slice(11, 30);
  expect(flechette.tableFromIPC(await written(slice, format)).toArray()).toEqual(whole.toArray().slice(11, 30));

  const lists = rows((row) => texts(row % 7));
  const ofViews = new Table({ c: vectorFromArray(lists, new List(new Field('item', new Utf8View(), true))) });
  expect(columnOf(await written(ofViews.slice(11, 30), format))).toEqual(lists.slice(11, 30));
});

test("a dictionary's null entry is a null in every format", async () => {
  const table = dictionaryTable(['a', null], [1, 0, 1]);
  for (const format of FORMATS) expect(columnOf(await written(table, format))).toEqual([null, 'a', null]);
  expect(await jsonOf(table)).toEqual([null, 'a', null]);
  expect(await jsonOf(await written(table, 'parquet'))).toEqual([null, 'a', null]);
});

test('reads dictionaries that later batches extend or replace', async () => {
  const [first] = dictionaryTable(['a', 'b'], [1, 0]).batches;
  const { type, dictionary } = first.data.children[0];
  const next = (entries: Vector, indexes: number[]) => {
    const children = [makeData({ type, dictionary: entries, data: Int8Array.from(indexes) })];
    return new RecordBatch(
      first.schema,
      makeData({ type: new Struct(first.schema.fields), length: indexes.length, children }),
    );
  };
  const batches = [
    first,
    next(dictionary.concat(vectorFromArray(['c'], new Utf8())), [2, 0]),
    next(vectorFromArray(['z'], new Utf8()), [0]),
  ];
  const stream = await written({ name: 'in', schema: first.schema, batches }, 'arrow');
  expect(await jsonOf(stream)).toEqual(['b', 'a', 'c', 'a', 'z']);
});

test('a file takes dictionaries inside lists that differ from batch to batch, as text', async () => {
  const type = new List(new Field('item', new Dictionary(new Utf8(), new Int8(), 0), true));
  const tables = ['a', 'b'].map((item) => new Table({ c: vectorFromArray([[item]], type) }));
  expect(columnOf(await written(tables, 'arrow-file'))).toEqual(['["a"]', '["b"]']);
});

test('a field may hold nulls where a later input has them', async () => {
  const [batch] = new Table({ c: vectorFromArray(['x'], new Utf8()) }).batches;
  const strict = { name: 'strict', schema: new Schema([new Field('c', new Utf8(), false)]), batches: [batch] };
  const nullable = async (input) => flechette.tableFromIPC(await written(input, 'arrow')).schema.fields[0].nullable;
  expect(await nullable(strict)).toBe(false);
  expect(await nullable([strict, '[{"c": null}]'])).toBe(true);
});

test('two columns of one name in memory stay apart', async () => {
  const { batches } = new Table({ a: vectorFromArray(['x'], new Utf8()), b: vectorFromArray(['y'], new Utf8()) });
  const schema = new Schema(['c', 'c'].map((name) => new Field(name, new Utf8(), true)));
  expect(await cells(await written({ name: 'in', schema, batches }, 'arrow'))).toEqual([
    ['c', 'c_2'],
    ['x', 'y'],
  ]);
});

test('a column that becomes Utf8 holds valid UTF-8, and keeps its nulls', () => {
  const asText = (vector: Vector) => toUtf8Data(vector.data[0]);
  const halves = [Uint8Array.of(0xc3), Uint8Array.of(0xa9)];
  for (const type of [new Binary(), new FixedSizeBinary(1)]) {
    expect(Buffer.from(asText(vectorFromArray(halves, type)).values).toString()).toBe('\ufffd\ufffd');
  }
  expect(asText(vectorFromArray([null, null, null], new Null()).slice(1)).nullCount).toBe(2);
});

test('names a type that it does not read', async () => {
  const types = { c: flechette.runEndEncoded(flechette.int32(), flechette.utf8()) };
  const file = flechette.tableToIPC(flechette.tableFromArrays({ c: ['a', 'a'] }, { types }), {});
  await expect(cells(file)).rejects.toThrow('this Arrow file uses the type RunEndEncoded');
});
