import { createReadStream } from 'node:fs';
import { open } from 'node:fs/promises';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { HamtileError } from '../errors.js';
import { systemReason } from '../system-reason.js';

/** Subread refuses a line of 1,000 bytes. */
const LINE_LENGTH = 80;

/** A FASTA file, plain or gzipped and however its lines were saved, as short lines that any aligner takes. */
export async function* plainGenome(path: string): AsyncGenerator<Uint8Array> {
  let [hasRecord, inHeader] = [false, false];
  try {
    for await (const chunk of await unpacked(path)) {
      let text: string = chunk.toString('latin1');
      if (!hasRecord) text = text.replace(/^(?:\xef\xbb\xbf)?\s*/, '');
      if (!hasRecord && !text.startsWith('>')) break;
      hasRecord = true;
      const lines: string[] = [];
      for (const [, header, bases] of (inHeader ? `>${text}` : text).matchAll(/(>[^\r\n]*[\r\n]?)|([^>]+)/g)) {
        if (header) lines.push(header.slice(Number(inHeader)).replace('\r', '\n'));
        const letters = bases?.replace(/\s+/g, '') ?? '';
        for (let at = 0; at < letters.length; at += LINE_LENGTH) lines.push(`${letters.slice(at, at + LINE_LENGTH)}\n`);
        inHeader = header !== undefined && !/[\r\n]$/.test(header);
      }
      yield Buffer.from(lines.join(''), 'latin1');
    }
  } catch (cause) {
    const reason = systemReason(cause) ?? 'its gzip data is damaged or cut off. Copy it again.';
    throw new HamtileError('input', `${path}: cannot be read: ${reason}`, { cause });
  }
  if (!hasRecord) {
    throw new HamtileError(
      'input',
      `${path}: this is no genome. Give FASTA, plain or gzipped, or the aligner's index.`,
    );
  }
}

async function unpacked(path: string): Promise<AsyncIterable<Buffer>> {
  const file = await open(path);
  const { buffer: magic } = await file.read(Buffer.alloc(2), 0, 2, 0).finally(() => file.close());
  const stored = createReadStream(path, { highWaterMark: 2 ** 20 });
  return magic.readUInt16BE() === 0x1f8b ? pipeline(stored, createGunzip({ chunkSize: 2 ** 20 }), () => {}) : stored;
}
