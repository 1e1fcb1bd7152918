import { type Spilled, SpillFile } from './spill-file.js';
import { type Block, isSettled } from './verdicts.js';

/** Where a record starts and ends, its verdict, its pair, and its molecule and UMI if those are kept. */
const BYTES_PER_RECORD = 32;

/** Blocks in the order of the file. Past `memoryBytes`, their records wait in a temporary file. */
export class BlockQueue {
  readonly blocks: Block[] = [];
  records = 0;
  readonly #memoryBytes: number;
  #bytesInMemory = 0;
  readonly #file: SpillFile;
  readonly #spilled = new Map<Block, Spilled>();

  constructor(name: string, memoryBytes: number) {
    this.#file = new SpillFile(name);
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
    this.#spilled.set(block, await this.#file.put(bytes));
    block.records = { ...block.records, bytes: new Uint8Array(0) };
  }

  /** Takes blocks off the front for as long as all their records have a verdict. */
  async *settled(): AsyncGenerator<Block> {
    while (this.blocks[0]?.verdicts.every(isSettled)) {
      const [block] = this.blocks.splice(0, 1);
      const spilled = this.#spilled.get(block);
      this.#spilled.delete(block);
      this.records -= block.verdicts.length;
      this.#bytesInMemory -= block.records.bytes.length;
      yield spilled ? { ...block, records: { ...block.records, bytes: await this.#file.take(spilled) } } : block;
    }
  }

  close(): Promise<void> {
    return this.#file.close();
  }
}
