import { type Data, Field, makeData, RecordBatch, Schema, Struct, Uint16, Uint32, Uint64, Utf8 } from 'apache-arrow';
import { utf8Data, validityOf } from '../../formats/columns/text-column.js';
import { take } from '../../sequences/arrays.js';
import { NONE, type Packed, type SequenceSet } from '../../sequences/packed.js';
import { spell } from '../../sequences/spell.js';
import type { Grouping } from '../engine/read-distinct.js';

export { countColumn } from '../../formats/columns/count-column.js';

export const BATCH_ROWS = 32_768;

export const textField = (name: string, nullable = false): Field => new Field(name, new Utf8(), nullable);
export const countField = (name: string): Field => new Field(name, new Uint64(), false);
export const numberField = (name: string, nullable = false): Field => new Field(name, new Uint32(), nullable);
export const distanceField = (name: string, nullable = false): Field => new Field(name, new Uint16(), nullable);

/** The user's columns and then the operation's. A column of the user's that has one of those names is renamed. */
export function resultSchema(given: Field[], own: Field[], warnings: string[]): Schema {
  const ownNames = new Set(own.map(({ name }) => name));
  const taken = new Set([...ownNames, ...given.map(({ name }) => name)]);
  const renamed = given.map((field) => {
    if (!ownNames.has(field.name)) return field;
    let name = field.name;
    while (taken.has(name)) name = `input_${name}`;
    taken.add(name);
    warnings.push(`The input's column "${field.name}" is called "${name}" in the result, which has its own.`);
    return field.clone({ name });
  });
  return new Schema([...renamed, ...own]);
}

export function groupFields({ groupNames }: Grouping): Field[] {
  return groupNames.map((name) => textField(name));
}

export function recordBatch(schema: Schema, children: Data[]): RecordBatch {
  return new RecordBatch(schema, makeData({ type: new Struct(schema.fields), length: children[0].length, children }));
}

/** The group columns of the sequences `ids`. */
export function groupColumns({ groupNames, groupKeys }: Grouping, { groups }: SequenceSet, ids: Uint32Array): Data[] {
  if (!groupKeys || !groups) return [];
  const numbers = take(groups, ids);
  return groupNames.map((_, column) => utf8Data(groupKeys.spell(column, numbers)));
}

/** The Arrow validity of a column that is null where `ids` has `NONE`. */
export function validWhere(ids: Uint32Array): Uint8Array | undefined {
  return ids.includes(NONE) ? validityOf(ids.length, (row) => ids[row] !== NONE) : undefined;
}

/** Null for `NONE`. */
export function sequenceColumn(packed: Packed, ids: Uint32Array): Data {
  return utf8Data(spell(packed, ids), validWhere(ids));
}

export function numberColumn(data: Uint32Array, nullBitmap?: Uint8Array): Data {
  return makeData({ type: new Uint32(), length: data.length, data, nullBitmap });
}

export function distanceColumn(data: Uint16Array, nullBitmap?: Uint8Array): Data {
  return makeData({ type: new Uint16(), length: data.length, data, nullBitmap });
}

/** `values[ids[i]]`, or `missing` where the id is `NONE`. */
export function takeOr<Values extends Uint8Array | Uint16Array | Uint32Array>(
  values: Values,
  ids: Uint32Array,
  missing: number,
): Values {
  const taken = take(values, ids.includes(NONE) ? ids.map((id) => (id === NONE ? 0 : id)) : ids);
  for (let row = ids.indexOf(NONE); row >= 0 && row < ids.length; row++) if (ids[row] === NONE) taken[row] = missing;
  return taken;
}

/** `ids` in pieces of a batch's size. */
export function* inBatches(ids: Uint32Array): Generator<Uint32Array> {
  for (let from = 0; from < ids.length; from += BATCH_ROWS) yield ids.subarray(from, from + BATCH_ROWS);
}

/** The input's batches, each with the columns that `columns` makes from the ids of its rows. */
export function* annotatedRows(
  schema: Schema,
  batches: RecordBatch[],
  idOfRow: Uint32Array | null,
  columns: (ids: Uint32Array) => Data[],
): Generator<RecordBatch> {
  let from = 0;
  for (const { data, numRows } of batches) {
    if (idOfRow) yield recordBatch(schema, [...data.children, ...columns(idOfRow.subarray(from, from + numRows))]);
    from += numRows;
  }
}
