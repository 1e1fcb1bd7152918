import { emptySpans, type Spans } from './spans.js';

/** Writes rows of text whose length is not known beforehand. */
export class TextBuilder {
  #bytes: Uint8Array = new Uint8Array(4096);
  #length = 0;

  /** Calls `write` for each row, and gives what it wrote. */
  static rows(size: number, write: (row: number, text: TextBuilder) => void): Spans {
    const text = new TextBuilder();
    const spans = emptySpans(text.#bytes, size);
    for (let row = 0; row < size; row++) {
      spans.starts[row] = text.#length;
      write(row, text);
      spans.ends[row] = text.#length;
    }
    return { ...spans, bytes: text.#bytes };
  }

  byte(value: number): void {
    if (this.#length === this.#bytes.length) {
      const grown = new Uint8Array(this.#length * 2);
      grown.set(this.#bytes);
      this.#bytes = grown;
    }
    this.#bytes[this.#length++] = value;
  }

  copy(bytes: Uint8Array, start: number, end: number): void {
    for (let at = start; at < end; at++) this.byte(bytes[at]);
  }

  ascii(text: string): void {
    for (let at = 0; at < text.length; at++) this.byte(text.charCodeAt(at));
  }

  integer(value: number): void {
    if (value < 0) this.byte(45);
    const size = Math.abs(value);
    if (size >= 10) this.integer(Math.floor(size / 10));
    this.byte(48 + (size % 10));
  }
}
