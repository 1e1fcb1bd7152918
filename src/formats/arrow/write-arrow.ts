import {
  type Data,
  DataType,
  Field,
  Message,
  RecordBatchFileWriter,
  RecordBatchStreamWriter,
  Schema,
  Utf8,
} from 'apache-arrow';
import { toUtf8Data } from '../columns/cast.js';
import { toRecordBatch } from '../table.js';
import type { WritableTable } from '../write-table.js';

// The library's writers queue all that they write. These two hand it over, so that memory follows one batch.

class StreamWriter extends RecordBatchStreamWriter {
  readonly pieces: Uint8Array[] = [];

  protected override _write(chunk: ArrayBufferView): this {
    this.pieces.push(new Uint8Array(chunk.buffer, chunk.byteOffset, chunk.byteLength));
    return this;
  }
}

class FileWriter extends RecordBatchFileWriter {
  readonly pieces: Uint8Array[] = [];

  protected override _write(chunk: ArrayBufferView): this {
    this.pieces.push(new Uint8Array(chunk.buffer, chunk.byteOffset, chunk.byteLength));
    this._position += chunk.byteLength;
    return this;
  }

  /** The format wants the schema here as well as in the footer, and readers that cannot seek depend on it. */
  protected override _writeSchema(schema: Schema): this {
    return super._writeSchema(schema)._writeMessage(Message.from(schema));
  }
}

export function writeArrowStream(table: WritableTable): AsyncIterable<Uint8Array> {
  return write(new StreamWriter(), table, table.schema);
}

/** A file has one dictionary for each column while batches may each bring their own, so these become plain text. */
export function writeArrowFile(table: WritableTable): AsyncIterable<Uint8Array> {
  const fields = table.schema.fields.map((field) =>
    usesDictionary(field) ? new Field(field.name, new Utf8(), true) : field,
  );
  return write(new FileWriter(), table, new Schema(fields, table.schema.metadata));
}

function usesDictionary({ type }: Field): boolean {
  return DataType.isDictionary(type) || Boolean(type.children?.some(usesDictionary));
}

async function* write(
  writer: StreamWriter | FileWriter,
  { batches }: WritableTable,
  schema: Schema,
): AsyncGenerator<Uint8Array> {
  writer.reset(undefined, schema);
  for await (const { data, numRows } of batches) {
    const column = (index: number): Data =>
      DataType.isUtf8(schema.fields[index].type) ? toUtf8Data(data.children[index]) : data.children[index];
    writer.write(toRecordBatch(schema, { size: numRows, column }));
    yield Buffer.concat(writer.pieces.splice(0));
  }
  writer.finish();
  yield Buffer.concat(writer.pieces);
}
