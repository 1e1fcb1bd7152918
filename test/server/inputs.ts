export const TABLE = 'barcode\tcount\nAAAAAAAA\t10\nAAAAAAAT\t2\nCCCCCCCC\t5\nCCCCCCGG\t1\n';
const HEADER = 'cluster\trepresentative\tcount\tmembers\tradius\n';
export const AT_DISTANCE_1 = `${HEADER}0\tAAAAAAAA\t12\t2\t1\n1\tCCCCCCCC\t5\t1\t0\n2\tCCCCCCGG\t1\t1\t0\n`;
export const AT_DISTANCE_2 = `${HEADER}0\tAAAAAAAA\t12\t2\t1\n1\tCCCCCCCC\t6\t2\t2\n`;

/** The formats that take any columns. */
export const TABLE_FORMATS = ['tsv', 'csv', 'json', 'jsonl', 'arrow', 'arrow-file', 'parquet'] as const;

/** A list of seeded random 30-mers, 31 bytes a line. */
export function randomList(count: number, seed = 1) {
  const bytes = Buffer.alloc(count * 31, '\n');
  let state = seed;
  for (let at = 0; at < bytes.length; at++) {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    if (at % 31 < 30) bytes[at] = 'ACGT'.charCodeAt(state >>> 30);
  }
  return bytes;
}

/** At this distance no seed helps, so every pair is aligned: the time grows with the square of the input. */
export const SLOW = 'cluster?distance=9&metric=levenshtein&device=cpu';
/** With `SLOW`, about a second's work. */
export const BRIEF_LIST = randomList(3000);
/** With `SLOW`, more work than any test waits for, though it is under the size of a small request. */
export const ENDLESS_LIST = randomList(33_000);

export function form(...parts: [name: string, content: string | Uint8Array, fileName?: string][]) {
  const body = new FormData();
  for (const [name, content, fileName] of parts) {
    if (fileName === undefined) body.append(name, content);
    else body.append(name, new Blob([content]), fileName);
  }
  return body;
}
