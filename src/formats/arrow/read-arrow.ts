import { CompressionType, type Data, DataType, type Field, type Schema, Vector } from 'apache-arrow';
import { CompressedVectorLoader } from 'apache-arrow/visitor/vectorloader';
import { HamtileError } from '../../errors.js';
import { ByteStream, startsWith } from '../byte-stream.js';
import { withUniqueNames } from '../columns/unique-names.js';
import { reportDamage } from '../damage.js';
import { checkShape, describeBytes, MAX_NESTING, MAX_PIECE_BYTES } from '../limits.js';
import { spool } from '../spool.js';
import { type OpenSource, sliceColumns, type Table, type TableBatch } from '../table.js';
import { checkData } from './check-data.js';
import { type ArrowMessage, readFooter, readMessage } from './messages.js';

type BatchMessage = Exclude<ArrowMessage, { schema: Schema }> & { body: Buffer };

/** Reads the Arrow stream format, and the file format, which Feather shares. */
export async function readArrow(source: OpenSource): Promise<Table> {
  try {
    const isFile = startsWith(await source.bytes.peek(6), 'ARROW1');
    const { schema, messages } = isFile ? await openFile(source) : await openStream(source, false);
    checkShape(source.name, schema.fields.length, depthOf(schema.fields));
    return { schema: withUniqueNames(schema), batches: loadBatches(source, schema, messages) };
  } catch (error) {
    throw reportDamage(error, source, 'Arrow');
  }
}

function depthOf(fields: Field[] | null, above = 0): number {
  if (!fields || above > MAX_NESTING) return above;
  const childrenOf = ({ type }: Field): Field[] => (DataType.isDictionary(type) ? type.dictionary : type).children;
  return fields.reduce((deepest, field) => Math.max(deepest, depthOf(childrenOf(field), above + 1)), above);
}

interface Messages {
  schema: Schema;
  messages: AsyncIterable<BatchMessage>;
}

/** A file is a stream with a footer. Writers may leave out the stream's schema, or put its dictionaries last. */
async function openFile(source: OpenSource): Promise<Messages> {
  const head = await source.bytes.peek(2 ** 20);
  const first = await readMessage(new ByteStream([head.subarray(8)])).catch(() => null);
  if (first && 'schema' in first && first.schema.dictionaries.size === 0) {
    await source.bytes.take(8);
    return openStream(source, true);
  }
  const file = await spool(source);
  const { schema, offsets } = await readFooter(file);
  async function* messages(): AsyncGenerator<BatchMessage> {
    for (const offset of offsets) {
      const stream = file.stream(offset);
      const message = await readMessage(stream);
      if (!message) throw new Error('a batch is missing');
      yield await withBody(message, stream, source);
    }
  }
  return { schema, messages: messages() };
}

async function openStream(source: OpenSource, isFile: boolean): Promise<Messages> {
  const stream = source.bytes;
  const first = await readMessage(stream);
  if (!first || !('schema' in first)) throw new Error('it has no schema');
  async function* messages(): AsyncGenerator<BatchMessage> {
    for (let message = await readMessage(stream); message; message = await readMessage(stream)) {
      yield await withBody(message, stream, source);
    }
    let tail = '';
    for await (const chunk of stream) tail = (tail + chunk.subarray(-6).toString('latin1')).slice(-6);
    if (isFile && tail !== 'ARROW1') throw new Error('it ends too early');
    if (!isFile && tail !== '') throw new Error('more data follows the end of the stream');
  }
  return { schema: first.schema, messages: messages() };
}

async function withBody(message: ArrowMessage, stream: ByteStream, source: OpenSource): Promise<BatchMessage> {
  if ('schema' in message) throw new Error('it has a second schema');
  if (message.bodyLength < 0) throw new Error('bad metadata');
  if (message.bodyLength > MAX_PIECE_BYTES) {
    const limit = describeBytes(MAX_PIECE_BYTES);
    throw new HamtileError('limit', `${source.name}: a batch is past the limit of ${limit}. Write smaller batches.`);
  }
  return { ...message, body: await stream.takeExactly(message.bodyLength) };
}

async function* loadBatches(
  source: OpenSource,
  schema: Schema,
  messages: AsyncIterable<BatchMessage>,
): AsyncGenerator<TableBatch> {
  const dictionaries = new Map<number, Vector>();
  let rows = 0;
  try {
    for await (const message of messages) {
      const { batch, dictionary } = message;
      const types = dictionary ? [schema.dictionaries.get(dictionary.id)] : schema.fields.map(({ type }) => type);
      const buffers = await buffersOf(message, source);
      if (batch.variadicBufferCounts.some((count) => count > buffers.length)) throw new Error('bad metadata');
      const loader = new CompressedVectorLoader(
        buffers,
        batch.nodes,
        batch.buffers,
        dictionaries,
        schema.metadataVersion,
        batch.variadicBufferCounts,
      );
      const columns: Data[] = types.map((type) => loader.visit(type as DataType));
      for (const column of columns) checkData(column, batch.length);
      // A column of the null type takes no bytes, however long it claims to be.
      source.countUnpacked(batch.nodes.reduce((cells, node) => cells + Math.max(0, node.length) / 8, 0));
      if (dictionary) {
        const before = dictionary.isDelta ? (dictionaries.get(dictionary.id)?.data ?? []) : [];
        dictionaries.set(dictionary.id, new Vector([...before, ...columns]));
      } else if (columns.length > 0) {
        yield* sliceColumns(columns, batch.length, source.name, rows);
        rows += batch.length;
      }
    }
  } catch (error) {
    throw reportDamage(error, source, 'Arrow');
  }
}

/** A compressed buffer starts with its length once unpacked, which is -1 where it was stored as it is. */
async function buffersOf({ batch, body }: BatchMessage, source: OpenSource): Promise<Uint8Array[]> {
  const buffers: Uint8Array[] = [];
  for (const { offset, length } of batch.buffers) {
    if (offset < 0 || length < 0 || offset + length > body.length) throw new Error('a buffer lies outside its batch');
    let bytes: Uint8Array = body.subarray(offset, offset + length);
    if (batch.compression && length > 0) {
      const size = Number(body.readBigInt64LE(offset));
      bytes = bytes.subarray(8);
      if (size < -1 || size > MAX_PIECE_BYTES) throw new Error('a buffer has the wrong length');
      if (size >= 0) {
        source.countUnpacked(size);
        const { BUFFER_CODECS } = await import('../compression/buffer-codecs.js');
        const decode = await BUFFER_CODECS[batch.compression.type === CompressionType.ZSTD ? 'ZSTD' : 'LZ4_FRAME']();
        bytes = size === 0 ? new Uint8Array(0) : decode(bytes, size);
      }
    }
    buffers.push(bytes.byteOffset % 8 === 0 ? bytes : new Uint8Array(bytes));
  }
  return buffers;
}
