/** Gives the same string again for bytes that it has seen lately, which is far quicker than making one. */
export class RecentTexts {
  readonly #recent: { bytes: Uint8Array; text: string }[] = [];
  readonly #most: number;

  constructor(most: number) {
    this.#most = most;
  }

  text(bytes: Buffer, start: number, end: number): string {
    for (const known of this.#recent) {
      let left = end - start;
      if (known.bytes.length !== left) continue;
      while (left > 0 && known.bytes[left - 1] === bytes[start + left - 1]) left--;
      if (left === 0) return known.text;
    }
    const text = bytes.toString('utf8', start, end);
    if (this.#recent.push({ bytes: bytes.subarray(start, end), text }) > this.#most) this.#recent.shift();
    return text;
  }
}
