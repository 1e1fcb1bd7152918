import { CELL, type Features } from './gff-lines.js';

const [SPACE, QUOTE, HASH, DOT, SEMICOLON, EQUALS] = Buffer.from(' "#.;=');

/** Steps through the attributes of one feature after another, and makes no string until it is asked for one. */
export class Attributes {
  /** GFF3 writes `key=value` with percent escapes, and GTF `key "value"`. */
  isGff3 = false;
  /** The present attribute is `bytes[keyStart .. valueEnd)`. */
  bytes: Buffer = Buffer.alloc(0);
  keyStart = 0;
  valueEnd = 0;
  #keyEnd = 0;
  #valueStart = 0;
  #end = 0;

  /** Goes to before the first attribute of a feature. */
  open({ bytes, cells }: Features, row: number): this {
    const start = cells[CELL.attributes].starts[row];
    const end = cells[CELL.attributes].ends[row];
    this.bytes = bytes;
    this.valueEnd = end === start + 1 && bytes[start] === DOT ? end : start;
    this.#end = end;
    // A spreadsheet that saves a GTF file quotes the whole cell.
    if (bytes[start] === QUOTE && end > start + 1 && bytes[end - 1] === QUOTE) {
      this.bytes = Buffer.from(bytes.toString('utf8', start + 1, end - 1).replaceAll('""', '"'));
      [this.valueEnd, this.#end] = [0, this.bytes.length];
    }
    return this;
  }

  /** Moves to the next attribute, if there is one. */
  next(): boolean {
    const { bytes } = this;
    const end = this.#end;
    let at = this.valueEnd;
    while (at < end && endsKey(bytes[at])) at++;
    if (at >= end || bytes[at] === HASH) return false;
    this.keyStart = at;
    while (at < end && !endsKey(bytes[at])) at++;
    this.#keyEnd = at;
    const equals = bytes[at] === SPACE ? at + 1 : at;
    this.isGff3 = equals < end && bytes[equals] === EQUALS;
    if (this.isGff3) at = equals + 1;
    this.#valueStart = at;
    for (; at < end && bytes[at] !== SEMICOLON; at++) {
      if (bytes[at] !== QUOTE || this.isGff3) continue;
      let closing = at + 1;
      while (closing < end && bytes[closing] !== QUOTE) closing++;
      if (closing < end) at = closing;
    }
    this.valueEnd = at;
    return true;
  }

  /** `key` is in ASCII. */
  is(key: string): boolean {
    if (this.#keyEnd - this.keyStart !== key.length) return false;
    for (let at = 0; at < key.length; at++) if (this.bytes[this.keyStart + at] !== key.charCodeAt(at)) return false;
    return true;
  }

  key(): string {
    return decoded(this.bytes.toString('utf8', this.keyStart, this.#keyEnd));
  }

  value(): string {
    const text = this.bytes.toString('utf8', this.#valueStart, this.valueEnd).trim();
    return this.isGff3 ? decoded(text) : text.replace(/" +"/g, ',').replace(/^"(.*)"$/, '$1');
  }

  /** Those that are left, or those of them that are `wanted`. The values of a repeated key are joined. */
  collect(wanted?: string[]): Map<string, string> {
    const values = new Map<string, string>();
    const isPresent = (key: string): boolean => this.is(key);
    while (this.next()) {
      const key = wanted ? wanted.find(isPresent) : this.key();
      if (key !== undefined) values.set(key, values.has(key) ? `${values.get(key)},${this.value()}` : this.value());
    }
    return values;
  }
}

function endsKey(byte: number): boolean {
  return byte <= SPACE || byte === SEMICOLON || byte === EQUALS;
}

function decoded(text: string): string {
  if (!text.includes('%')) return text;
  return text.replace(/(?:%[\dA-F]{2})+/gi, (run) => Buffer.from(run.replaceAll('%', ''), 'hex').toString());
}
