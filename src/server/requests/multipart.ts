import { Readable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { Busboy } from '@fastify/busboy';
import { HamtileError } from '../../errors.js';

const MAX_PARTS = 1000;
const MAX_FIELD_BYTES = 64 * 1024;

export interface PartHandlers {
  /** Whether a part of this name is data even when it has no file name. */
  isData(name: string): boolean;
  /** Called in the order of the parts, and must read `chunks` to their end. */
  onFile(name: string, fileName: string | undefined, chunks: AsyncIterable<Buffer>): Promise<void>;
  onField(name: string, value: string): void;
}

/** Streams a multipart/form-data body. It settles only when every call of `onFile` has. */
export async function readMultipart(body: AsyncIterable<Uint8Array>, type: string, on: PartHandlers): Promise<void> {
  const malformed = (cause: unknown): HamtileError => {
    const message = `The multipart body is cut off or malformed (${(cause as Error).message}). Send it again.`;
    return new HamtileError('usage', message, { cause });
  };
  const source = Readable.from(body, { highWaterMark: 1 });
  const files: Readable[] = [];
  let handled = Promise.resolve();
  try {
    await new Promise<void>((resolve, reject) => {
      const refuse = (message: string): void => reject(new HamtileError('limit', message));
      try {
        const parser = new Busboy({
          headers: { 'content-type': type },
          // A file's name is only a label, and its folder can name its sample.
          preservePath: true,
          limits: { parts: MAX_PARTS, fieldSize: MAX_FIELD_BYTES },
          isPartAFile: (name, _, fileName) => fileName !== undefined || on.isData(name ?? ''),
        });
        parser.on('file', (name, file, fileName) => {
          files.push(file.on('error', (error) => reject(malformed(error))));
          handled = handled.then(() => on.onFile(name ?? '', fileName, file));
          handled.catch(reject);
        });
        parser.on('field', (name, value, _, isCut) => {
          if (isCut) refuse(`The field "${name}" is too long for an option. Send data as a file part.`);
          else on.onField(name ?? '', value);
        });
        parser.on('partsLimit', () => refuse(`The body has more than ${MAX_PARTS} parts. Join some of the files.`));
        parser.on('error', (error) => reject(malformed(error)));
        parser.on('finish', () => Promise.all([handled, finished(source)]).then(() => resolve(), reject));
        source.on('error', reject).pipe(parser);
      } catch (error) {
        reject(malformed(error));
      }
    });
  } finally {
    source.unpipe().destroy();
    for (const file of files) file.destroy();
    await handled.catch(() => {});
  }
}
