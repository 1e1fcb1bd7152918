/** Chunks of bytes with look-ahead. Nothing that it hands out is ever written to again. */
export class ByteStream implements AsyncIterable<Uint8Array> {
  readonly #chunks: AsyncIterator<Uint8Array> | Iterator<Uint8Array>;
  #held: Uint8Array[] = [];
  #heldBytes = 0;
  #drained = false;

  constructor(chunks: AsyncIterable<Uint8Array> | Uint8Array[]) {
    this.#chunks = Array.isArray(chunks) ? chunks.values() : chunks[Symbol.asyncIterator]();
  }

  /** At least `size` bytes, or all that are left, without consuming them. */
  async peek(size: number): Promise<Buffer> {
    const { count, length } = await this.#gather(size);
    if (count === 0) return Buffer.alloc(0);
    if (count > 1) this.#held.splice(0, count, Buffer.concat(this.#held.slice(0, count), length));
    return asBuffer(this.#held[0]);
  }

  /** Exactly `size` bytes, or all that are left, without consuming them. Unlike `peek`, it copies no more than those. */
  async look(size: number): Promise<Buffer> {
    const { count, length } = await this.#gather(size);
    if (count === 1) return asBuffer(this.#held[0]).subarray(0, size);
    return Buffer.concat(this.#held.slice(0, count), Math.min(size, length));
  }

  /** Consumes bytes that have been looked at. */
  skip(size: number): void {
    let [count, left] = [0, size];
    while (left > 0 && left >= this.#held[count].length) left -= this.#held[count++].length;
    this.#held.splice(0, count);
    if (left > 0) this.#held[0] = this.#held[0].subarray(left);
    this.#heldBytes -= size;
  }

  /** How many of the held chunks it takes to have `size` bytes, and their length. */
  async #gather(size: number): Promise<{ count: number; length: number }> {
    while (this.#heldBytes < size && !this.#drained) {
      const next = await this.#chunks.next();
      if (next.done) this.#drained = true;
      else if (next.value.length > 0) {
        this.#held.push(next.value);
        this.#heldBytes += next.value.length;
      }
    }
    let count = 0;
    let length = 0;
    while (length < size && count < this.#held.length) length += this.#held[count++].length;
    return { count, length };
  }

  /** Consumes at least `size` bytes, or all that are left. An empty result is the end. */
  async read(size: number): Promise<Buffer> {
    const bytes = await this.peek(size);
    this.#held.shift();
    this.#heldBytes -= bytes.length;
    return bytes;
  }

  /** Consumes exactly `size` bytes, or all that are left. */
  async take(size: number): Promise<Buffer> {
    if (size === 0) return Buffer.alloc(0);
    const bytes = await this.read(size);
    this.unread(bytes.subarray(size));
    return bytes.subarray(0, size);
  }

  /** Consumes exactly `size` bytes, or throws. */
  async takeExactly(size: number): Promise<Buffer> {
    const bytes = await this.take(size);
    if (bytes.length !== size) throw new Error('it ends too early');
    return bytes;
  }

  /** Puts bytes back in front. */
  unread(bytes: Uint8Array): void {
    if (bytes.length === 0) return;
    const [next] = this.#held;
    // Two halves of one chunk are joined without copying.
    if (next?.buffer === bytes.buffer && next.byteOffset === bytes.byteOffset + bytes.length) {
      this.#held[0] = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length + next.length);
    } else this.#held.unshift(bytes);
    this.#heldBytes += bytes.length;
  }

  /** Releases the source. Harmless after the end. */
  async close(): Promise<void> {
    this.#held = [];
    this.#heldBytes = 0;
    if (this.#drained) return;
    this.#drained = true;
    await this.#chunks.return?.();
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Buffer> {
    try {
      for (let bytes = await this.read(1); bytes.length > 0; bytes = await this.read(1)) yield bytes;
    } finally {
      await this.close();
    }
  }
}

export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** Whether `bytes` begin with `magic`, whose characters stand for bytes. */
export function startsWith(bytes: Uint8Array, magic: string): boolean {
  for (let index = 0; index < magic.length; index++) if (bytes[index] !== magic.charCodeAt(index)) return false;
  return true;
}
