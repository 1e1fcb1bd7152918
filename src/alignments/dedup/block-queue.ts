import type { FileHandle } from 'node:fs/promises';
import { failTemporary, openTemporary } from '../../formats/temporary-file.js';
import { type Block, isSettled } from './verdicts.js';

/** Where a record starts and ends, its verdict, and its molecule and UMI if those are kept. */
const BYTES_PER_RECORD = 28;

/** Blocks in the order of the file. Past `memoryBytes`, their records wait in a temporary file. */
export class BlockQueue {
  readonly blocks: Block[] = [];
  records = 0;
  readonly #name: string;
  readonly #memoryBytes: number;
  #bytesInMemory = 0;
  #file: FileHandle | undefined;
  readonly #offsets = new Map<Block, number>();
  #fileBytes = 0;

  constructor(name: string, memoryBytes: number) {
    this.#name = name;
    this.#memoryBytes = memoryBytes;
  }

  get byteLength(): number {
    return this.#bytesInMemory + BYTES_PER_RECORD * this.records;
  }

  async push(block: Block): Promise<void> {
    const { bytes } = block.records;
    this.blocks.push(block);
    this.records += block.verdicts.length;
    if (this.#bytesInMemory + bytes.length <= this.#memoryBytes) {
      this.#bytesInMemory += bytes.length;
      return;
    }
    this.#file ??= await openTemporary(this.#name);
    if (this.#offsets.size === 0) this.#fileBytes = 0;
    this.#offsets.set(block, this.#fileBytes);
    for (let done = 0; done < bytes.length; ) {
      const writing = this.#file.write(bytes, done, bytes.length - done, this.#fileBytes + done);
      done += (await writing.catch(failTemporary(this.#name))).bytesWritten;
    }
    this.#fileBytes += bytes.length;
    block.records = { ...block.records, bytes: new Uint8Array(0) };
  }

  /** Takes blocks off the front for as long as all their records have a verdict. */
  async *settled(): AsyncGenerator<Block> {
    while (this.blocks[0]?.verdicts.every(isSettled)) {
      const [block] = this.blocks.splice(0, 1);
      const offset = this.#offsets.get(block);
      this.#offsets.delete(block);
      this.records -= block.verdicts.length;
      this.#bytesInMemory -= block.records.bytes.length;
      if (offset === undefined || !this.#file) {
        yield block;
        continue;
      }
      const bytes = Buffer.allocUnsafe(block.records.ends[block.verdicts.length - 1]);
      for (let done = 0; done < bytes.length; ) {
        done += (await this.#file.read(bytes, done, bytes.length - done, offset + done)).bytesRead;
      }
      yield { ...block, records: { ...block.records, bytes } };
    }
  }

  async close(): Promise<void> {
    await this.#file?.close();
  }
}
