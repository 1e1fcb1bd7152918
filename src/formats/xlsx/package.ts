import { Readable } from 'node:stream';
import { promisify, TextDecoder } from 'node:util';
import { crc32 } from 'node:zlib';
import { SaxesParser } from 'saxes';
import yauzl from 'yauzl';
import { HamtileError } from '../../errors.js';
import { checkShape, describeBytes, MAX_LINE_BYTES } from '../limits.js';
import { type Spool, spool } from '../spool.js';
import type { OpenSource } from '../table.js';

/** Names come without their namespace prefix. */
export interface XmlHandlers {
  open?(name: string, attributes: Record<string, string>): void;
  text?(text: string): void;
  close?(name: string): void;
}

/** The XML parts of a zip archive. */
export interface XmlPackage {
  has(part: string): boolean;
  /** Calls the handlers, and pauses after each chunk so that the caller can pass on what they made. */
  walk(part: string, handlers: XmlHandlers): AsyncIterable<void>;
  read(part: string, handlers: XmlHandlers): Promise<void>;
}

class SpoolReader extends yauzl.RandomAccessReader {
  readonly #stored: Spool;

  constructor(stored: Spool) {
    super();
    this.#stored = stored;
  }

  override _readStreamForRange(start: number, end: number): Readable {
    const stored = this.#stored;
    async function* chunks(): AsyncGenerator<Buffer> {
      for (let at = start; at < end; at += 2 ** 16) yield await stored.read(at, Math.min(2 ** 16, end - at));
    }
    return Readable.from(chunks(), { objectMode: false });
  }
}

export async function openPackage(source: OpenSource): Promise<XmlPackage> {
  const stored = await spool(source);
  const entries = new Map<string, yauzl.Entry>();
  const zip = await new Promise<yauzl.ZipFile>((resolve, reject) => {
    yauzl.fromRandomAccessReader(new SpoolReader(stored), stored.size, { autoClose: false }, (error, opened) => {
      if (error) return reject(error);
      opened.on('entry', (entry: yauzl.Entry) => entries.set(entry.fileName.toLowerCase(), entry));
      opened.on('end', () => resolve(opened)).on('error', reject);
    });
  });
  async function* walk(part: string, handlers: XmlHandlers): AsyncGenerator<void> {
    const entry = entries.get(part.toLowerCase());
    if (!entry) throw new Error('a part is missing');
    // The zip reader holds each part to the size that it states.
    source.countUnpacked(entry.uncompressedSize);
    const { parser, checkProgress } = createParser(source, handlers);
    const decoder = new TextDecoder();
    let checksum = 0;
    for await (const chunk of await promisify<yauzl.Entry, Readable>(zip.openReadStream.bind(zip))(entry)) {
      checksum = crc32(chunk, checksum);
      parser.write(decoder.decode(chunk, { stream: true }));
      checkProgress();
      yield;
    }
    parser.close();
    if (checksum !== entry.crc32) throw new Error('its checksum is wrong');
  }
  return {
    has: (part) => entries.has(part.toLowerCase()),
    walk,
    async read(part, handlers) {
      for await (const _ of walk(part, handlers));
    },
  };
}

function createParser(source: OpenSource, handlers: XmlHandlers): { parser: SaxesParser; checkProgress(): void } {
  const parser = new SaxesParser();
  const local = (name: string): string => name.slice(name.indexOf(':') + 1);
  let depth = 0;
  let lastTag = 0;
  parser.on('opentag', ({ name, attributes }) => {
    checkShape(source.name, 0, ++depth);
    lastTag = parser.position;
    handlers.open?.(local(name), attributes);
  });
  parser.on('closetag', ({ name }) => {
    depth--;
    handlers.close?.(local(name));
  });
  if (handlers.text) for (const event of ['text', 'cdata'] as const) parser.on(event, handlers.text);
  const checkProgress = (): void => {
    if (parser.position - lastTag <= MAX_LINE_BYTES) return;
    const limit = describeBytes(MAX_LINE_BYTES);
    throw new HamtileError('limit', `${source.name}: a cell is past the limit of ${limit}. Save the sheet as CSV.`);
  };
  return { parser, checkProgress };
}
