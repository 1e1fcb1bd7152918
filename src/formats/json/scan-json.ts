import { isUtf8 } from 'node:buffer';
import { HamtileError } from '../../errors.js';
import { checkShape, describeBytes, MAX_LINE_BYTES, MAX_NESTING } from '../limits.js';
import type { OpenSource } from '../table.js';
import { fromLegacyCodePage } from '../text/encoding.js';

const PIECE_BYTES = 256 * 1024;
const [QUOTE, COMMA, COLON, BACKSLASH] = [34, 44, 58, 92];

/** Cuts JSON of any size into pieces for `JSON.parse`, so that no string or object holds the whole of it. */
export class JsonScanner {
  readonly #source: OpenSource;
  /** The line at which the stream stands. */
  line = 1;

  constructor(source: OpenSource) {
    this.#source = source;
  }

  /** The next character that is not white space, which is not consumed. It is empty at the end. */
  async peek(): Promise<string> {
    for (;;) {
      const bytes = await this.#source.bytes.read(1);
      let at = 0;
      for (; bytes[at] === 32 || bytes[at] === 10 || bytes[at] === 13 || bytes[at] === 9; at++) {
        if (bytes[at] === 10) this.line++;
      }
      this.#source.bytes.unread(bytes.subarray(at));
      if (at < bytes.length || bytes.length === 0) return bytes.toString('latin1', at, at + 1);
    }
  }

  /** Consumes the next character, which has to be one of `allowed`. */
  async expect(allowed: string): Promise<string> {
    const next = await this.peek();
    if (next === '' || !allowed.includes(next)) {
      throw this.invalid(next === '' ? 'it ends too early' : `expected ${[...allowed].join(' or ')}`);
    }
    await this.#source.bytes.take(1);
    return next;
  }

  /** One value or key. */
  async value(): Promise<unknown> {
    return (await this.#values(0, false))[0];
  }

  /** The items of an array, some at a time. */
  async *items(): AsyncGenerator<unknown[]> {
    await this.expect('[');
    if ((await this.peek()) === ']') await this.expect(']');
    else {
      do yield await this.#values(PIECE_BYTES, false);
      while ((await this.expect(',]')) === ',');
    }
  }

  /** Objects or arrays that follow each other to the end, some at a time. */
  async *sequence(): AsyncGenerator<unknown[]> {
    while ((await this.peek()) !== '') yield await this.#values(PIECE_BYTES, true);
  }

  invalid(cause: string): HamtileError {
    const message = `${this.#source.name} line ${this.line}: not valid JSON (${cause}). Mend it or write it again.`;
    return new HamtileError('input', message);
  }

  async #values(atLeast: number, withoutCommas: boolean): Promise<unknown[]> {
    const { bytes: stream, name } = this.#source;
    for (let wanted = 2 * atLeast + 1024; ; wanted *= 4) {
      const bytes = await stream.read(wanted);
      const isLast = bytes.length < wanted;
      const { ends, end, lines, tooDeep } = scan(bytes, atLeast, withoutCommas);
      if (tooDeep) checkShape(`${name} line ${this.line + lines}`, 0, Infinity);
      const used = end ?? (isLast ? bytes.length : 0);
      stream.unread(bytes.subarray(used));
      if (end !== undefined || isLast) {
        const values = this.#parse(bytes.subarray(0, used), ends, withoutCommas);
        this.line += lines;
        if (values.length === 0) throw this.invalid('a value is missing');
        return values;
      }
      if (bytes.length > MAX_LINE_BYTES) {
        const limit = describeBytes(MAX_LINE_BYTES);
        throw new HamtileError('limit', `${name} line ${this.line}: a value is past the limit of ${limit}. Split it.`);
      }
    }
  }

  #parse(bytes: Buffer, ends: number[], withoutCommas: boolean): unknown[] {
    const decode = (part: Buffer): string => (isUtf8(part) ? part : fromLegacyCodePage(part, this.#source)).toString();
    const starts = [0, ...ends.map((end) => (withoutCommas ? end : end + 1))];
    const piece = (index: number): string => decode(bytes.subarray(starts[index], ends[index]));
    const pieces = (): string[] => starts.map((_, index) => piece(index));
    const text = withoutCommas
      ? pieces()
          .filter((one) => one.trim() !== '')
          .join(',')
      : decode(bytes);
    try {
      return JSON.parse(`[${keepLongIntegers(text)}]`);
    } catch (error) {
      // Once more value by value, to tell where it fails.
      for (const one of pieces()) {
        const fault = syntaxFault(one);
        this.line += (fault ? (/^\s*/.exec(one)?.[0] ?? '') : one).split('\n').length - 1;
        if (fault) throw this.invalid(fault);
      }
      throw error;
    }
  }
}

function syntaxFault(text: string): string | undefined {
  if (text.trim() === '') return 'a comma has no value beside it';
  try {
    JSON.parse(keepLongIntegers(text));
    return undefined;
  } catch (error) {
    return (error as Error).message.replace(/ in JSON at position.*| is not valid JSON/s, '').replace(/\s+/g, ' ');
  }
}

/** Quotes integers that a double would round. */
function keepLongIntegers(text: string): string {
  if (!/\d{16}/.test(text)) return text;
  let inString = false;
  return text.replace(/\\.|"|-?\d[\d.eE+-]*/gs, (token) => {
    if (token === '"') inString = !inString;
    return !inString && /^-?\d{16,}$/.test(token) && !Number.isSafeInteger(Number(token)) ? `"${token}"` : token;
  });
}

/** Finds `end`, the first boundary between values from `atLeast` on or the bracket around them, and the `ends` before. */
function scan(
  bytes: Buffer,
  atLeast: number,
  withoutCommas: boolean,
): { ends: number[]; end?: number; lines: number; tooDeep?: boolean } {
  const ends: number[] = [];
  let depth = 0;
  let lines = 0;
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at];
    if (byte === QUOTE) {
      for (at++; at < bytes.length && bytes[at] !== QUOTE; at++) if (bytes[at] === BACKSLASH) at++;
    } else if (byte === 10) lines++;
    else if ((byte | 32) === 123) {
      if (++depth > MAX_NESTING) return { ends, lines, tooDeep: true };
    } else if ((byte | 32) === 125) {
      if (--depth < 0) return { ends, end: withoutCommas ? at + 1 : at, lines };
      if (depth > 0 || !withoutCommas) continue;
      if (at >= atLeast) return { ends, end: at + 1, lines };
      ends.push(at + 1);
    } else if (depth === 0 && !withoutCommas && (byte === COMMA || byte === COLON)) {
      if (at >= atLeast || byte === COLON) return { ends, end: at, lines };
      ends.push(at);
    }
  }
  return { ends, lines };
}
