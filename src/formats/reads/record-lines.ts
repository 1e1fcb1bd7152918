const LINE_FEED = 10;
const SPACE = 32;

/** Walks the lines of a block, and joins the pieces of wrapped text. */
export class RecordLines {
  /** The block, or a copy of it once anything has been joined. Places in it never move. */
  bytes: Buffer;
  /** The current line, without padding. */
  start = 0;
  end = 0;
  /** Where the following line starts. */
  next = 0;
  readonly #block: Buffer;

  constructor(block: Buffer) {
    this.bytes = block;
    this.#block = block;
  }

  /** Moves to the next line that is not blank, and returns its first byte, or -1 at the end of the block. */
  advance(): number {
    const block = this.#block;
    let start = this.next;
    for (; start < block.length; start++) {
      // Files that were joined with `cat` have byte-order marks in the middle.
      if (block[start] === 0xef && block[start + 1] === 0xbb && block[start + 2] === 0xbf) start += 2;
      else if (block[start] > SPACE) break;
    }
    if (start >= block.length) return -1;
    let end = block.indexOf(LINE_FEED, start);
    this.next = end + 1;
    while (block[end - 1] <= SPACE) end--;
    this.start = start;
    this.end = end;
    return block[start];
  }

  /** Where the current line's text starts after its first character. */
  afterMarker(): number {
    let start = this.start + 1;
    while (start < this.end && this.#block[start] <= SPACE) start++;
    return start;
  }

  /** Moves the current line back to `to`, and returns where it then ends. */
  moveTo(to: number): number {
    if (to === this.start) return this.end;
    this.#own().copyWithin(to, this.start, this.end);
    return to + this.end - this.start;
  }

  /** Closes up the spaces and tabs between `start` and `end`, and returns the new end. */
  closeUp(start: number, end: number): number {
    let to = start;
    while (to < end && this.bytes[to] > SPACE) to++;
    if (to === end) return end;
    const bytes = this.#own();
    for (let from = to; from < end; from++) if (bytes[from] > SPACE) bytes[to++] = bytes[from];
    return to;
  }

  /** The start of the current line, for an error message. */
  excerpt(): string {
    return JSON.stringify(this.#block.toString('utf8', this.start, Math.min(this.end, this.start + 30)));
  }

  #own(): Buffer {
    if (this.bytes === this.#block) this.bytes = Buffer.from(this.#block);
    return this.bytes;
  }
}
