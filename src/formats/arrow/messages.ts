import { MessageHeader, type MetadataVersion, Schema } from 'apache-arrow';
import { DictionaryBatch as StoredDictionary } from 'apache-arrow/fb/dictionary-batch';
import { Footer as StoredFooter } from 'apache-arrow/fb/footer';
import { Message as StoredMessage } from 'apache-arrow/fb/message';
import { RecordBatch as StoredBatch } from 'apache-arrow/fb/record-batch';
import { Schema as StoredSchema } from 'apache-arrow/fb/schema';
import { DictionaryBatch, RecordBatch } from 'apache-arrow/ipc/metadata/message';
import { ByteBuffer } from 'flatbuffers';
import type { ByteStream } from '../byte-stream.js';
import { Unsupported } from '../damage.js';
import { MAX_LINE_BYTES } from '../limits.js';
import type { Spool } from '../spool.js';

export type ArrowMessage =
  { schema: Schema } | { batch: RecordBatch; bodyLength: number; dictionary?: { id: number; isDelta: boolean } };

/** FlatBuffers follows any offset and any length. This refuses those that leave the message or go round in circles. */
class CheckedBuffer extends ByteBuffer {
  #readsLeft = 100 * this.capacity();

  override readInt32(offset: number): number {
    if (offset < 0 || offset + 4 > this.capacity() || this.#readsLeft-- < 0) throw new Error('bad metadata');
    return super.readInt32(offset);
  }

  override __vector_len(offset: number): number {
    const length = super.__vector_len(offset);
    if (length < 0 || length > this.capacity()) throw new Error('bad metadata');
    return length;
  }
}

function decodeSchema(stored: StoredSchema, version: MetadataVersion): Schema {
  if (stored.endianness() === 1) throw new Unsupported('big-endian numbers');
  try {
    return Schema.decode(stored, new Map(), version);
  } catch (error) {
    const type = /^Unrecognized type: "(?!undefined)(\w+)"/.exec((error as Error).message)?.[1];
    throw type ? new Unsupported(`the type ${type}`) : error;
  }
}

/** The next message, whose body is left in the stream, or null at the end or at the marker for it. */
export async function readMessage(stream: ByteStream): Promise<ArrowMessage | null> {
  if ((await stream.peek(1)).length === 0) return null;
  let length = (await stream.takeExactly(4)).readInt32LE();
  // Before Arrow 0.15 the length had no marker of -1 in front.
  if (length === -1) length = (await stream.takeExactly(4)).readInt32LE();
  if (length === 0) return null;
  if (length < 0 || length > MAX_LINE_BYTES) throw new Error('bad metadata');
  const message = StoredMessage.getRootAsMessage(new CheckedBuffer(await stream.takeExactly(length)));
  const version = message.version();
  const bodyLength = Number(message.bodyLength());
  switch (message.headerType()) {
    case MessageHeader.Schema:
      return { schema: decodeSchema(message.header(new StoredSchema()), version) };
    case MessageHeader.RecordBatch:
      return { batch: RecordBatch.decode(message.header(new StoredBatch()), version), bodyLength };
    case MessageHeader.DictionaryBatch: {
      const { data, id, isDelta } = DictionaryBatch.decode(message.header(new StoredDictionary()), version);
      return { batch: data, bodyLength, dictionary: { id, isDelta } };
    }
    default:
      throw new Error('a message is not part of a table');
  }
}

/** The schema at the end of a whole file, and where its dictionaries and then its batches start. */
export async function readFooter(file: Spool): Promise<{ schema: Schema; offsets: number[] }> {
  const tail = await file.read(file.size - 10, 10);
  if (tail.toString('latin1', 4) !== 'ARROW1') throw new Error('it ends too early');
  const length = tail.readInt32LE();
  const footer = StoredFooter.getRootAsFooter(new CheckedBuffer(await file.read(file.size - 10 - length, length)));
  const schema = footer.schema();
  if (!schema) throw new Error('bad metadata');
  const offsets = [
    ...Array.from({ length: footer.dictionariesLength() }, (_, index) => footer.dictionaries(index)),
    ...Array.from({ length: footer.recordBatchesLength() }, (_, index) => footer.recordBatches(index)),
  ].map((block) => Number(block?.offset()));
  if (new Set(offsets).size < offsets.length) throw new Error('bad metadata');
  return { schema: decodeSchema(schema, footer.version()), offsets };
}
