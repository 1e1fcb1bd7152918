import type { Data } from 'apache-arrow';
import { HamtileError } from '../../errors.js';
import type { TextColumn } from '../../sequences/rows.js';
import { utf8Data } from '../columns/text-column.js';
import { checkShape } from '../limits.js';
import { type OpenSource, type Table, type TableBatch, textSchema } from '../table.js';
import { LineReader } from '../text/lines.js';
import { cellColumn, lineOfCell, selectRows } from './cell-columns.js';
import { DELIMITERS, findDelimiter, parseDelimiter, SAMPLE_ROWS, sampleRows } from './find-delimiter.js';
import { findLayout, type Layout } from './find-header.js';
import { formulaPattern, unguardFormulas, unguardName } from './formula-guard.js';
import { mayRepeatHeader, withoutHeaders } from './repeated-headers.js';
import { splitCells } from './split-cells.js';
import { splitRegular } from './split-regular.js';

/** Text that has been taken from a `LineReader` and is still to be split. */
interface Start {
  block: Buffer;
  line: number;
}

/** Reads plain lists, `uniq -c` output, and tables with any delimiter. Every column is text, as it was written. */
export async function readDelimited(source: OpenSource): Promise<Table> {
  const lines = new LineReader(source, true);
  const start = await skipLines(lines, source.options.skipLines ?? 0);
  if (!start) return { schema: textSchema([]), batches: (async function* () {})() };

  const declared = /^"?sep=([\t,;|])"?[\t,;|]*\r?\n/.exec(start.block.toString('latin1', 0, 256));
  if (declared) Object.assign(start, { block: start.block.subarray(declared[0].length), line: start.line + 1 });
  const given = source.options.delimiter === undefined ? declared?.[1] : parseDelimiter(source.options.delimiter);
  const isUniq = given === undefined && source.options.header !== 'yes' && isUniqOutput(start.block);
  const delimiter = given ?? (isUniq ? ' ' : findDelimiter(start.block));

  const header = isUniq ? 'no' : source.options.header;
  const sample = sampleRows(start.block, delimiter, SAMPLE_ROWS, start.line);
  let layout = findLayout(sample, header);
  // Empty last cells may be trailing separators or a column that is seldom filled. More rows tell which.
  if (sample.some(({ cells }) => cells.length > layout.names.length)) {
    const width = Math.max(...sample.slice(-SAMPLE_ROWS).map(({ cells }) => cells.length));
    const longer = sampleRows(start.block, delimiter, SAMPLE_ROWS + Math.floor(20_000 / width), start.line);
    const wider = findLayout(longer, header);
    if (wider.rowsBefore === layout.rowsBefore && wider.names.length > layout.names.length) layout = wider;
  }
  if (isUniq) layout.names[0] = 'count';

  describe(source, layout, delimiter, isUniq);
  return {
    schema: textSchema(layout.names.map((name) => unguardName(name, delimiter))),
    batches: splitBlocks(source, lines, start, delimiter, layout),
    unnamed: layout.headerLine === undefined,
    roles: isUniq ? { count: 'count' } : undefined,
  };
}

/** Moves past `count` lines and past blank ones. A block of nothing but comments is joined to the next. */
async function skipLines(lines: LineReader, count: number): Promise<Start | null> {
  let line = 1;
  for (let block = await lines.next(); block; ) {
    let at = 0;
    for (; at < block.length && (line <= count || block[at] === 10); line++) at = block.indexOf(10, at) + 1;
    let content = at;
    while (block[content] === 35) content = block.indexOf(10, content) + 1;
    const hasSample = block.indexOf(10, content) < block.length - 1 && block.length - content > 2 ** 16;
    if (hasSample || lines.ended) return at < block.length ? { block: block.subarray(at), line } : null;
    block = await lines.next(block.length - at);
  }
  return null;
}

/** `uniq -c` right-aligns a count in seven characters, or four on BSD, and follows it with one space. */
function isUniqOutput(block: Buffer): boolean {
  const lines = block.toString('latin1', 0, block.lastIndexOf(10, 2048) + 1).split(/\r?\n/, SAMPLE_ROWS);
  const counts = lines.filter((line) => line !== '').map((line) => /^ *\d+(?= \S| ?$)/.exec(line)?.[0] ?? '');
  const isAligned = (width: number): boolean =>
    counts.every((count) => count.length === width || (count.length > width && count[0] !== ' '));
  return counts.some((count) => count[0] === ' ') && (isAligned(7) || isAligned(4));
}

function describe({ findings }: OpenSource, layout: Layout, delimiter: string, isUniq: boolean): void {
  const isList = layout.names.length <= 1;
  findings.format = isUniq ? 'uniq' : isList ? 'list' : ({ '\t': 'tsv', ',': 'csv', ';': 'csv' }[delimiter] ?? 'text');
  if (!isList && !isUniq) {
    findings.delimiter = Object.keys(DELIMITERS).find((name) => DELIMITERS[name] === delimiter) ?? delimiter;
  }
  findings.header = layout.headerLine !== undefined;
  if (layout.rowNames) findings.rowNames = true;
  const skipped = layout.rowsBefore - Number(findings.header);
  if (skipped > 0) findings.skippedLines = skipped;
}

async function* splitBlocks(
  source: OpenSource,
  lines: LineReader,
  start: Start,
  delimiter: string,
  layout: Layout,
): AsyncGenerator<TableBatch> {
  const separator = delimiter.charCodeAt(0);
  const formulas = layout.names.map((name) => formulaPattern(delimiter, name));
  const finished = (column: TextColumn, index: number): Data =>
    utf8Data(formulas[index] ? unguardFormulas(column, formulas[index]) : column);
  const titles = layout.titles?.map((title) => Buffer.from(title));
  const above = splitCells(start.block, separator, layout.rowsBefore);
  let nextLine = start.line + above.lines;
  let unused = 0;
  for (let next: Buffer | null = start.block.subarray(above.bytes); next; next = await lines.next(unused)) {
    const [block, line] = [next, nextLine];
    const regular = splitRegular(block, separator, layout.names.length);
    if (regular && !(titles?.length && mayRepeatHeader(regular, titles))) {
      const size = regular[0].offsets.length - 1;
      [nextLine, unused] = [line + size, 0];
      if (size > 0) yield regularBatch(regular.map(finished), source.name, line);
      continue;
    }
    const cells = splitCells(block, separator);
    [nextLine, unused] = [line + cells.lines, block.length - cells.bytes];
    if (cells.stop === 'too many columns') checkShape(`${source.name} line ${nextLine}`, Infinity, 0);
    if (cells.stop && lines.ended) {
      throw new HamtileError('input', `${source.name} line ${nextLine}: a quote is never closed. Close or remove it.`);
    }
    const placeOfCell = (cell: number): string => `${source.name} line ${line + lineOfCell(block, cells, cell)}`;
    const { rows: uncommented, comments } = selectRows(block, cells, layout, placeOfCell);
    const rows = titles?.length ? withoutHeaders(block, cells, uncommented, titles) : uncommented;
    if (rows.length < uncommented.length) source.warn('lines that repeat the header were skipped.');
    const skipped = comments + uncommented.length - rows.length;
    if (skipped > 0) source.findings.skippedLines = Number(source.findings.skippedLines ?? 0) + skipped;
    if (rows.length === 0) continue;
    yield {
      size: rows.length,
      column: (index) => finished(cellColumn(block, cells, rows, index), index),
      place: (row) => placeOfCell(cells.firstCells[rows[row]]),
    };
  }
}

/** Made apart from the loop above, whose closures would keep the block alive. */
function regularBatch(columns: Data[], name: string, firstLine: number): TableBatch {
  return {
    size: columns[0].length,
    column: (index) => columns[index],
    place: (row) => `${name} line ${firstLine + row}`,
  };
}
