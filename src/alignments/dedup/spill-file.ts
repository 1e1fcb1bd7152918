import type { FileHandle } from 'node:fs/promises';
import { failTemporary, openTemporary } from '../../formats/temporary-file.js';

export interface Spilled {
  offset: number;
  length: number;
}

/** Bytes that wait on disk until they are taken back, once. The file is made when it is first needed. */
export class SpillFile {
  readonly #name: string;
  #file: FileHandle | undefined;
  #end = 0;
  #waiting = 0;

  /** `name` is the input that it serves. */
  constructor(name: string) {
    this.#name = name;
  }

  async put(bytes: Uint8Array): Promise<Spilled> {
    this.#file ??= await openTemporary(this.#name);
    const offset = this.#waiting++ === 0 ? 0 : this.#end;
    for (let done = 0; done < bytes.length; ) {
      const writing = this.#file.write(bytes, done, bytes.length - done, offset + done);
      done += (await writing.catch(failTemporary(this.#name))).bytesWritten;
    }
    this.#end = offset + bytes.length;
    return { offset, length: bytes.length };
  }

  async take({ offset, length }: Spilled): Promise<Buffer> {
    const bytes = Buffer.allocUnsafe(length);
    for (let done = 0; this.#file && done < length; ) {
      done += (await this.#file.read(bytes, done, length - done, offset + done)).bytesRead;
    }
    this.#waiting--;
    return bytes;
  }

  async close(): Promise<void> {
    await this.#file?.close();
  }
}
