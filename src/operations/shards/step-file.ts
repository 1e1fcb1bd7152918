import { type FileHandle, open } from 'node:fs/promises';
import {
  type AsyncRecordBatchFileReader,
  type Data,
  Field,
  Float64,
  Int32,
  List,
  makeData,
  type RecordBatch,
  RecordBatchReader,
  Schema,
  Uint8,
  Uint16,
  Uint32,
} from 'apache-arrow';
import { HamtileError } from '../../errors.js';
import { utf8DataFromStrings } from '../../formats/columns/text-column.js';
import { systemReason } from '../../system-reason.js';
import { recordBatch, textField } from '../results/result-columns.js';

/** It covers the layout of both files, the seed hash and the dealing of pieces. */
const VERSION = 1;

const TYPES = { Uint8, Uint16, Uint32, Int32, Float64 };
interface ArrayOf {
  Uint8: Uint8Array;
  Uint16: Uint16Array;
  Uint32: Uint32Array;
  Int32: Int32Array;
  Float64: Float64Array;
}
type Columns = Record<string, keyof ArrayOf>;
export type Arrays<Own extends Columns> = { [Name in keyof Own]: ArrayOf[Own[Name]] };

/**
 * An Arrow file that one step writes for the next. Each batch has one row: JSON in `note`, and a list in each other
 * column, which is empty where the batch has none of it. The first batch's note is the head, with `kind` and `version`.
 */
export class StepFormat<Own extends Columns, Head extends object> {
  readonly schema: Schema;

  /** `kind` names the step that writes it. */
  constructor(
    readonly kind: string,
    readonly columns: Own,
  ) {
    const lists = Object.entries(columns).map(
      ([name, type]) => new Field(name, new List(new Field('item', new TYPES[type]()))),
    );
    this.schema = new Schema([textField('note'), ...lists]);
  }

  head(head: Head): RecordBatch {
    return this.batch({}, { kind: this.kind, version: VERSION, ...head });
  }

  batch(arrays: { [Name in keyof Own]?: ArrayOf[Own[Name]] | null }, note: object = {}): RecordBatch {
    const lists = this.schema.fields.slice(1).map(({ name, type }): Data => {
      const data = arrays[name] ?? new type.valueType.ArrayType(0);
      const child = makeData({ type: type.valueType, length: data.length, data });
      return makeData({ type: type as List, length: 1, valueOffsets: Int32Array.of(0, data.length), child });
    });
    return recordBatch(this.schema, [utf8DataFromStrings([JSON.stringify(note)]), ...lists]);
  }

  /** Lends the open file to `work`. */
  async use<Value>(path: string, work: (file: StepFile<Own, Head>) => Promise<Value>): Promise<Value> {
    const file = await this.open(path);
    return work(file).finally(file.close);
  }

  async open(path: string): Promise<StepFile<Own, Head>> {
    const refuse = (cause?: unknown): never => {
      const reason = systemReason(cause) ?? `it is not a whole result of hamtile shard ${this.kind}. Run that again.`;
      throw new HamtileError('input', `${path}: cannot be read: ${reason}`, { cause });
    };
    const handle = await open(path).catch(refuse);
    try {
      const reader = await openReader(handle).catch(refuse);
      const read = async (index: number): Promise<Batch<Own>> =>
        reader
          .readRecordBatch(index)
          .then(unpack<Own>)
          .catch(refuse);
      const head = (await read(0)).note<Head & { kind: string; version: number }>();
      if (head.kind !== this.kind) refuse();
      if (head.version !== VERSION) {
        const versions = `it is in format ${head.version}, and this hamtile reads format ${VERSION}`;
        throw new HamtileError('input', `${path}: ${versions}. Run every step with the same version.`);
      }
      return { head, batchCount: reader.numRecordBatches, read, close: () => handle.close() };
    } catch (error) {
      await handle.close();
      throw error;
    }
  }
}

export interface StepFile<Own extends Columns, Head> {
  head: Head;
  batchCount: number;
  read(index: number): Promise<Batch<Own>>;
  close(): Promise<void>;
}

interface Batch<Own extends Columns> {
  arrays: Arrays<Own>;
  note<Note>(): Note;
}

async function openReader(handle: FileHandle): Promise<AsyncRecordBatchFileReader> {
  const { size } = await handle.stat();
  const { buffer } = await handle.read(Buffer.alloc(6), 0, 6, Math.max(0, size - 6));
  if (buffer.toString('latin1') !== 'ARROW1') throw new Error('it ends too early');
  const reader = await RecordBatchReader.from(handle);
  await reader.open({ autoDestroy: false });
  if (!reader.isFile()) throw new Error('it is not in the file format');
  return reader as AsyncRecordBatchFileReader;
}

function unpack<Own extends Columns>(batch: RecordBatch | null): Batch<Own> {
  const note = JSON.parse(batch?.getChild('note')?.get(0));
  const arrays = batch?.schema.fields.slice(1).map(({ name }, index) => {
    const [{ values, length }] = batch.data.children[index + 1].children;
    return [name, values.subarray(0, length)];
  });
  return { arrays: Object.fromEntries(arrays ?? []), note: () => note };
}
