import { type Data, DataType, Field, Schema } from 'apache-arrow';
import { HamtileError } from '../../errors.js';
import { checkShape } from '../limits.js';
import type { OpenSource, Table, TableBatch } from '../table.js';
import { columnOfValues, typeOfValues } from './json-columns.js';

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** Rows are objects, arrays or bare sequences. The first rows decide the columns and their types. */
export async function tableOfRows(source: OpenSource, pieces: AsyncGenerator<unknown[]>): Promise<Table> {
  const head = await pieces.next();
  const sample: unknown[] = head.done ? [] : head.value;
  const shapeOf = (row: unknown): string =>
    isObject(row) ? 'an object' : Array.isArray(row) ? 'an array' : 'a single value';
  const shape = shapeOf(sample.find((row) => row !== null));
  const isBare = shape === 'a single value';
  const keys = new Set(
    isBare ? ['sequence'] : sample.flatMap((row) => (shapeOf(row) === shape ? Object.keys(row as object) : [])),
  );
  checkShape(source.name, keys.size, 0);
  const keyList = [...keys];
  const valuesOf = (rows: unknown[], key: string): unknown[] =>
    isBare
      ? rows
      : rows.map((row) =>
          row !== null && Object.hasOwn(row as object, key) ? (row as Record<string, unknown>)[key] : null,
        );
  const nameOf = (key: string): string => (shape === 'an array' ? `column${Number(key) + 1}` : key);
  // Rows that each have keys of their own make a table far larger than the file.
  source.countUnpacked(4 * keys.size * sample.length);
  const fields = Array.from(keys, (key) => new Field(nameOf(key), typeOfValues(valuesOf(sample, key)), true));

  async function* batches(): AsyncGenerator<TableBatch> {
    let before = 0;
    for (let next = head; !next.done; next = await pieces.next()) {
      const [rows, first] = [next.value, before + 1];
      const place = (row: number): string => `${source.name} row ${first + row}`;
      for (const [index, row] of rows.entries()) {
        if (row === null) continue;
        if (shapeOf(row) !== shape) {
          throw new HamtileError(
            'input',
            `${place(index)}: ${shapeOf(row)} where the first row is ${shape}. Give all rows one shape.`,
          );
        }
        if (isBare || before === 0) continue;
        for (const key in row as object) {
          if (!keys.has(key))
            source.warn('keys that none of the first rows has were ignored. Give every key in the first row.');
        }
      }
      const column = (index: number): Data => {
        const { name, type } = fields[index];
        const kind = DataType.isBool(type) ? 'true or false' : 'a number';
        const refuse = (row: number): Error =>
          new HamtileError(
            'input',
            `${place(row)}: "${name}" is not ${kind}, as it is in the first rows. Give it one type.`,
          );
        return columnOfValues(valuesOf(rows, keyList[index]), type, refuse);
      };
      yield { size: rows.length, column, place };
      before += rows.length;
    }
  }
  return { schema: new Schema(fields), batches: batches(), unnamed: shape === 'an array' };
}
