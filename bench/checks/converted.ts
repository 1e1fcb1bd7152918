import { tableFromIPC } from 'apache-arrow';
import { parquetReadObjects } from 'hyparquet';
import { ByteStream, startsWith } from '../../src/formats/byte-stream.js';
import { unzstd } from '../../src/formats/compression/zstd.js';
import { ensure } from './ensure.js';

/** The files must be the same, and hold these columns. They are read by code that had no part in writing them. */
export async function checkConverted(job: string, [file, ...others]: Buffer[], expected: string[][]): Promise<void> {
  ensure(
    others.every((other) => other.equals(file)),
    `${job} gave other bytes than its first run`,
  );
  const found = await columnsOf(file);
  const isSame = (cells: unknown[], column: number): boolean =>
    cells.length === expected[column].length && cells.every((cell, row) => String(cell) === expected[column][row]);
  ensure(found.length === expected.length && found.every(isSame), `${job} changed the table`);
}

async function columnsOf(file: Buffer): Promise<unknown[][]> {
  if (startsWith(file, 'ARROW1')) {
    const table = tableFromIPC(file);
    return table.schema.fields.map(({ name }) => [...(table.getChild(name) ?? [])]);
  }
  if (startsWith(file, 'PAR1')) {
    return transposed((await parquetReadObjects({ file: new Uint8Array(file).buffer })).map(Object.values));
  }
  const pieces: Uint8Array[] = [];
  for await (const piece of unzstd(new ByteStream([file]))) pieces.push(piece);
  const lines = Buffer.concat(pieces).toString().split('\n').slice(1, -1);
  return transposed(lines.map((line) => line.split('\t')));
}

function transposed(rows: unknown[][]): unknown[][] {
  return (rows[0] ?? []).map((_, column) => rows.map((row) => row[column]));
}
