import { writeFile } from 'node:fs';

/** Writes each chunk on the thread pool while the next is made. `descriptor` is first called with the first chunk. */
export async function writeChunks(
  chunks: AsyncIterable<Uint8Array> | Uint8Array[],
  descriptor: () => number,
): Promise<void> {
  let writing: Promise<Error | null> = Promise.resolve(null);
  const finishWrite = async (): Promise<void> => {
    const error = await writing;
    if (error) throw error;
  };
  try {
    for await (const chunk of chunks) {
      await finishWrite();
      const file = descriptor();
      writing = new Promise((resolve) => writeFile(file, chunk, resolve));
    }
    await finishWrite();
  } finally {
    await writing;
  }
}
