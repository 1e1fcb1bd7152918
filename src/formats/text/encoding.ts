import { isUtf8 } from 'node:buffer';
import { TextDecoder } from 'node:util';
import { HamtileError } from '../../errors.js';
import { ByteStream, startsWith } from '../byte-stream.js';
import type { OpenSource } from '../table.js';

const LINE_FEED = 10;
const CARRIAGE_RETURN = 13;
const SAMPLE_BYTES = 64 * 1024;

/** Turns `source.bytes` into UTF-8 without a byte-order mark, with lines that end in LF or CRLF. */
export async function decodeText(source: OpenSource): Promise<void> {
  let head = await source.bytes.peek(SAMPLE_BYTES);
  const encoding = markedEncoding(head) ?? source.options.encoding ?? unmarkedWideEncoding(head);
  if (encoding !== undefined && !/^utf-?8$/i.test(encoding)) {
    source.findings.encoding = encoding;
    source.bytes = new ByteStream(transcode(source.bytes, openDecoder(encoding), source.name));
  }
  while (startsWith(await source.bytes.peek(3), '\xef\xbb\xbf')) await source.bytes.take(3);
  head = (await source.bytes.peek(SAMPLE_BYTES)).subarray(0, SAMPLE_BYTES);
  if (hasBareCarriageReturn(head)) source.bytes = new ByteStream(carriageReturnsToLineFeeds(source.bytes));
}

/** Whole lines that are not UTF-8, as UTF-8. No byte tells one code page from another, so the guess is reported. */
export function fromLegacyCodePage(lines: Buffer, source: OpenSource): Buffer {
  if (source.options.encoding !== undefined) {
    throw new HamtileError('input', `${source.name}: the text is not UTF-8. Give its code page with --encoding.`);
  }
  source.findings.encoding = 'windows-1252';
  source.warn('the text is not UTF-8 and was read as Windows-1252. If names look wrong, set --encoding.');
  const decoder = new TextDecoder('windows-1252');
  const pieces: Buffer[] = [];
  // Line by line, so that the result does not depend on where blocks end.
  for (let start = 0; start < lines.length; ) {
    const end = lines.indexOf(LINE_FEED, start) + 1 || lines.length;
    const line = lines.subarray(start, end);
    // Without `stream`, some releases of Node take this code page for Latin-1.
    pieces.push(isUtf8(line) ? line : Buffer.from(decoder.decode(line, { stream: true })));
    start = end;
  }
  return Buffer.concat(pieces);
}

function markedEncoding(head: Buffer): string | undefined {
  if (startsWith(head, '\xef\xbb\xbf')) return 'utf-8';
  if (startsWith(head, '\xff\xfe')) return 'utf-16le';
  if (startsWith(head, '\xfe\xff')) return 'utf-16be';
  return undefined;
}

/** Mostly ASCII text in UTF-16 has a zero in every other byte. */
function unmarkedWideEncoding(head: Buffer): string | undefined {
  const length = Math.min(head.length, 256);
  const zeros = [0, 0];
  for (let index = 0; index < length; index++) if (head[index] === 0) zeros[index & 1]++;
  if (zeros[1] > length / 3 && zeros[0] <= length / 32) return 'utf-16le';
  if (zeros[0] > length / 3 && zeros[1] <= length / 32) return 'utf-16be';
  return undefined;
}

function openDecoder(encoding: string): TextDecoder {
  try {
    return new TextDecoder(encoding, { fatal: true });
  } catch {
    throw new HamtileError(
      'usage',
      `--encoding "${encoding}" is not known. Use a name such as utf-8, utf-16le, windows-1250, macintosh or shift_jis.`,
    );
  }
}

async function* transcode(chunks: ByteStream, decoder: TextDecoder, name: string): AsyncGenerator<Uint8Array> {
  const decode = (chunk?: Uint8Array): Buffer => {
    try {
      return Buffer.from(decoder.decode(chunk, { stream: chunk !== undefined }));
    } catch (cause) {
      const message = `${name}: the text is cut off or is not ${decoder.encoding}. Give its encoding with --encoding.`;
      throw new HamtileError('input', message, { cause });
    }
  };
  for await (const chunk of chunks) yield decode(chunk);
  yield decode();
}

function hasBareCarriageReturn(head: Buffer): boolean {
  const first = head.indexOf(CARRIAGE_RETURN);
  if (first < 0) return false;
  // One inside quotes belongs to a cell, and one at the end of the sample may yet be followed by a line feed.
  const unquoted = head.toString('latin1').replace(/"[^"]*(?:"|$)/g, '"');
  return /\r[^\r\n]/.test(unquoted);
}

/** Each run of carriage returns ends as many lines, unless a line feed follows it and ends just one. */
async function* carriageReturnsToLineFeeds(chunks: ByteStream): AsyncGenerator<Uint8Array> {
  let run = 0;
  for await (const chunk of chunks) {
    const converted = Buffer.allocUnsafe(chunk.length + run);
    let length = 0;
    for (let index = 0; index < chunk.length; index++) {
      const byte = chunk[index];
      if (byte === CARRIAGE_RETURN && run < SAMPLE_BYTES) run++;
      else {
        if (byte !== LINE_FEED) for (; run > 0; run--) converted[length++] = LINE_FEED;
        run = 0;
        converted[length++] = byte === CARRIAGE_RETURN ? LINE_FEED : byte;
      }
    }
    yield converted.subarray(0, length);
  }
  yield Buffer.alloc(run, LINE_FEED);
}
