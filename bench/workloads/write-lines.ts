import { writeFile } from 'node:fs/promises';
import type { Random } from './random.js';

const BLOCK_CHARACTERS = 2 ** 20;
/** Far more than a processor's cache holds. */
const SHUFFLE_LINES = 2 ** 22;

export async function writeLines(path: string, lines: Iterable<string> | AsyncIterable<string>): Promise<void> {
  await writeFile(path, Symbol.asyncIterator in lines ? lines : joined(lines), 'latin1');
}

function* joined(lines: Iterable<string>): Generator<string> {
  let block = '';
  for (const line of lines) {
    block += line;
    if (block.length < BLOCK_CHARACTERS) continue;
    yield block;
    block = '';
  }
  yield block;
}

/**
 * Lines of under `width` characters in random order, so that neighbours do not sit together in a file. They pass through
 * a pool that gives up a random line whenever it is full, which bounds memory for a table of any size.
 */
export function* shuffled(lines: Iterable<string>, count: number, width: number, random: Random): Generator<string> {
  const slots = Math.min(count, SHUFFLE_LINES);
  const pool = Buffer.allocUnsafe(slots * width);
  const put = (slot: number, line: string): void => {
    pool[slot * width] = pool.write(line, slot * width + 1, 'latin1');
  };
  const get = (slot: number): string =>
    pool.toString('latin1', slot * width + 1, slot * width + 1 + pool[slot * width]);
  let used = 0;
  for (const line of lines) {
    if (used < slots) put(used++, line);
    else {
      const slot = random.below(slots);
      yield get(slot);
      put(slot, line);
    }
  }
  while (used > 0) {
    const slot = random.below(used--);
    yield get(slot);
    pool.copyWithin(slot * width, used * width, (used + 1) * width);
  }
}
