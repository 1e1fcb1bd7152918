import { type Data, DataType, type Schema, util } from 'apache-arrow';
import { HamtileError } from '../errors.js';
import { toUtf8Data } from './columns/cast.js';
import type { SourceTable } from './read-table.js';
import type { TableBatch } from './table.js';

/** A batch of a later source with the columns of the first one, matched by name or, without a header, by position. */
export function alignColumns(batch: TableBatch, table: SourceTable, first: SourceTable): TableBatch {
  if (table === first) return batch;
  const [own, wanted] = [namesOf(table.schema), namesOf(first.schema)];
  const positions = wanted.map((name, index) => (table.unnamed || first.unnamed ? index : own.indexOf(name)));
  if (own.length !== wanted.length || positions.includes(-1)) {
    throw new HamtileError(
      'input',
      `${table.name}: its columns (${own.slice(0, 12).join(', ')}) differ from those of ${first.name} ` +
        `(${wanted.slice(0, 12).join(', ')}), so their rows cannot share a table. Run them one at a time.`,
    );
  }
  const column = (index: number): Data => {
    const data = batch.column(positions[index]);
    const { name, type } = first.schema.fields[index];
    if (util.compareTypes(type, data.type)) return data;
    // Dictionary types that differ only in their number.
    if (DataType.isDictionary(type) && String(type) === String(data.type)) return data.clone(type);
    if (DataType.isUtf8(type)) return toUtf8Data(data);
    throw new HamtileError(
      'input',
      `${table.name}: column "${name}" is ${data.type} here and ${type} in ${first.name}. Convert both to one format.`,
    );
  };
  return { ...batch, column };
}

function namesOf(schema: Schema): string[] {
  return schema.fields.map(({ name }) => name);
}
