import { createReadStream } from 'node:fs';

/** A plain table's lines, a block at a time. The checks do not use the readers that they are checking. */
export async function* lineBlocks(path: string): AsyncGenerator<string[]> {
  let rest = '';
  for await (const text of createReadStream(path, { encoding: 'latin1', highWaterMark: 2 ** 20 })) {
    const lines = (rest + text).split('\n');
    rest = lines.pop() ?? '';
    yield lines;
  }
  if (rest !== '') yield [rest];
}

/** Calls `visit` with the cells of each line after the first `headerLines`. */
export async function forEachRow(path: string, headerLines: number, visit: (cells: string[]) => void): Promise<void> {
  let skipped = 0;
  for await (const lines of lineBlocks(path)) {
    for (const line of lines) if (skipped++ >= headerLines) visit(line.split('\t'));
  }
}

/** The sum of one column. */
export async function columnSum(path: string, headerLines: number, column: number): Promise<number> {
  let sum = 0;
  await forEachRow(path, headerLines, (cells) => {
    sum += Number(cells[column]);
  });
  return sum;
}
