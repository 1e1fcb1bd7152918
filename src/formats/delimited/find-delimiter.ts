import { HamtileError } from '../../errors.js';
import { looksLikeDna, looksLikeNumber } from '../columns/cell-kinds.js';
import { commonest, type SampleRow } from './find-header.js';
import { splitCells } from './split-cells.js';

/** Delimiters by name, in the order that decides between equally good ones. */
export const DELIMITERS: Record<string, string> = { tab: '\t', semicolon: ';', comma: ',', pipe: '|', space: ' ' };

export const SAMPLE_ROWS = 40;

/** The first rows of a block as strings, numbered from `firstLine`: all opening comments, and `rows` more. */
export function sampleRows(block: Buffer, delimiter: string, rows: number, firstLine: number): SampleRow[] {
  let comments = 0;
  for (let at = 0; block[at] === 35; at = block.indexOf(10, at) + 1) comments++;
  const { firstCells, spans, escaped, rows: size } = splitCells(block, delimiter.charCodeAt(0), comments + rows);
  let line = firstLine;
  let lineEnd = block.indexOf(10);
  return Array.from({ length: size }, (_, row) => {
    for (; lineEnd < spans[2 * firstCells[row]]; lineEnd = block.indexOf(10, lineEnd + 1)) line++;
    const cells: string[] = [];
    for (let cell = firstCells[row]; cell < firstCells[row + 1]; cell++) {
      const text = block.toString('utf8', spans[2 * cell], Math.min(spans[2 * cell + 1], spans[2 * cell] + 4096));
      cells.push((escaped.has(cell) ? text.replaceAll('""', '"') : text).trim());
    }
    return { cells, line };
  });
}

export function parseDelimiter(option: string): string {
  const delimiter = Object.hasOwn(DELIMITERS, option) ? DELIMITERS[option] : option.replace('\\t', '\t');
  if (/^[\t !#-~]$/.test(delimiter)) return delimiter;
  const names = Object.keys(DELIMITERS).join(', ');
  throw new HamtileError('usage', `--delimiter "${option}" must be one character, or one of ${names}.`);
}

/** The delimiter that cuts the first rows most evenly, and into the most cells that are DNA or numbers. */
export function findDelimiter(block: Buffer): string {
  let best = '\t';
  let bestScore = 0;
  for (const delimiter of Object.values(DELIMITERS)) {
    if (!block.subarray(0, 2 ** 20).includes(delimiter)) continue;
    const rows = sampleRows(block, delimiter, SAMPLE_ROWS, 1).map(({ cells }) => cells);
    // A first line that is past the limit on columns, which splitting then reports.
    if (rows.length === 0 && delimiter !== ' ' && splitCells(block, delimiter.charCodeAt(0), 1).stop) return delimiter;
    const uncommented = rows.filter((cells) => !cells[0].startsWith('#'));
    const score = scoreRows(uncommented.length > 0 ? uncommented : rows) * (delimiter === '\t' ? 1.25 : 1);
    if (score > bestScore * (delimiter === ' ' ? 1.5 : 1)) [best, bestScore] = [delimiter, score];
  }
  return best;
}

function scoreRows(rows: string[][]): number {
  const body = rows.slice(rows.length >> 1);
  const width = commonest(body.map((cells) => cells.length));
  if (width < 2) return 0;
  const even = rows.filter((cells) => cells.length === width).length / rows.length;
  const isValue = (cell: string): boolean => looksLikeNumber(cell) || (!/[\s,;|]/.test(cell) && looksLikeDna(cell));
  const typed = body.filter((cells) => cells.slice(0, 50).some(isValue)).length / body.length;
  return even + typed;
}
