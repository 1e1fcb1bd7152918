import { RecordBatchFileWriter, RecordBatchStreamWriter, type RecordBatchWriter } from 'apache-arrow';
import type { WritableTable } from '../write-table.js';

export function writeArrowStream(table: WritableTable): AsyncIterable<Uint8Array> {
  return drain(new RecordBatchStreamWriter(), table);
}

export function writeArrowFile(table: WritableTable): AsyncIterable<Uint8Array> {
  return drain(new RecordBatchFileWriter(), table);
}

async function* drain(writer: RecordBatchWriter, table: WritableTable): AsyncGenerator<Uint8Array> {
  writer.reset(undefined, table.schema);
  for await (const batch of table.batches) writer.write(batch);
  yield writer.finish().toUint8Array(true);
}
