import type { Readable } from 'node:stream';
import { promisify } from 'node:util';
import yauzl from 'yauzl';
import yazl from 'yazl';
import { type DraftFiles, inside } from './files.js';

const COMPRESSED = /\.(gz|zst|bam|parquet)$/;

/** Some files of a folder as a zip archive. */
export async function* packFolder(folder: string, names: string[]): AsyncGenerator<Uint8Array> {
  const zip = new yazl.ZipFile();
  const output = zip.outputStream as Readable;
  zip.on('error', (error) => output.destroy(error));
  for (const name of names)
    zip.addFile(inside(folder, name), name, { compressionLevel: COMPRESSED.test(name) ? 0 : 1 });
  zip.end();
  yield* output;
}

/** Writes out every file of a zip archive. None can land outside of the folder. */
export async function unpackArchive(path: string, files: DraftFiles): Promise<void> {
  const entries: yauzl.Entry[] = [];
  const zip = await new Promise<yauzl.ZipFile>((resolve, reject) => {
    yauzl.open(path, { autoClose: false }, (error, opened) => {
      if (error) return reject(error);
      opened.on('entry', (entry) => entries.push(entry));
      opened.on('end', () => resolve(opened)).on('error', reject);
    });
  });
  try {
    const read = promisify<yauzl.Entry, Readable>(zip.openReadStream.bind(zip));
    for (const entry of entries) await files.writeFile(entry.fileName, await read(entry));
  } finally {
    zip.close();
  }
}
