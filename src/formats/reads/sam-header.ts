import { MAX_LINE_BYTES } from '../limits.js';
import type { OpenSource } from '../table.js';
import type { AlignmentHeader } from './alignment-table.js';

const FIRST_BYTES = 64 * 1024;
export const HEADER_LINE = /^@[A-Za-z]{2}(?:\s|$)/;
const RECORD_START = /^(?!@[A-Za-z]{0,2}(?![\s\S])|@[A-Za-z]{2}\s)\S/m;

/** The lines above the first record, which stay in the stream. */
export async function peekSamHeader({ bytes }: OpenSource): Promise<AlignmentHeader> {
  for (let size = FIRST_BYTES; ; size *= 4) {
    const head = (await bytes.peek(size)).toString('latin1', 0, size);
    const end = head.search(RECORD_START);
    if (end < 0 && head.length === size && size < MAX_LINE_BYTES) continue;
    const lines = (end < 0 ? head : head.slice(0, end)).split(/[\r\n]+/).filter((line) => line.startsWith('@'));
    const references = lines
      .filter((line) => line.startsWith('@SQ\t'))
      .map((line) => ({
        name: Buffer.from(/\tSN:([^\t]*)/.exec(line)?.[1] ?? '', 'latin1').toString(),
        length: Number(/\tLN:\+?(\d+)/.exec(line)?.[1]),
      }));
    return { text: lines.map((line) => `${line}\n`).join(''), references };
  }
}
