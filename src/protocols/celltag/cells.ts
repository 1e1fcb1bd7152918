import { HamtileError } from '../../errors.js';
import { rewriteText, textAt, textFromStrings } from '../../formats/columns/text-column.js';
import { joinSpans, spansOf } from '../../formats/reads/spans.js';
import type { TextColumn } from '../../sequences/rows.js';
import { isMissing, pickText, TextIndex, withoutFirstSuffix } from './text-index.js';

/** A cell is a barcode in a sample, and is referred to by its row here. */
export interface Cells {
  samples: string[];
  sampleOf: Uint32Array;
  barcodes: TextColumn;
}

/** A spreadsheet's row of totals is no cell. */
export function namesNoCell(barcodes: TextColumn, row: number): boolean {
  const isShort = barcodes.offsets[row + 1] - barcodes.offsets[row] <= 'grand total'.length;
  return isMissing(barcodes, row) || (isShort && /^((grand )?totals?|sum)$/i.test(textAt(barcodes, row)));
}

/** Numbers the samples of a column in order of first appearance. */
export function numberSamples(column: TextColumn): Omit<Cells, 'barcodes'> {
  const sampleOf = new TextIndex().add(column);
  const samples: string[] = [];
  for (let row = 0; row < sampleOf.length; row++)
    if (sampleOf[row] === samples.length) samples.push(textAt(column, row));
  return { samples, sampleOf };
}

export function sampleColumn({ samples, sampleOf }: Cells): TextColumn {
  return pickText(textFromStrings(samples), sampleOf);
}

/** With several samples, a cell is `SAMPLE_BARCODE`. A barcode that starts so already is kept. */
export function nameCells({ samples, sampleOf, barcodes }: Cells): TextColumn {
  if (samples.length <= 1) return barcodes;
  const prefixes = samples.map((sample) => Buffer.from(`${sample}_`));
  const hasPrefix = (cell: number): boolean =>
    prefixes[sampleOf[cell]].every((byte, at) => barcodes.bytes[barcodes.offsets[cell] + at] === byte);
  const before = pickText(textFromStrings(prefixes.map(String)), sampleOf);
  const names = joinSpans([spansOf(rewriteText(before, hasPrefix, () => '')), spansOf(barcodes)]);
  const repeat = new TextIndex().add(names).findIndex((number, cell) => number !== cell);
  if (repeat < 0) return names;
  throw new HamtileError('input', `Two cells would be called "${textAt(names, repeat)}". Rename one of their samples.`);
}

/** Files that spell one cell in two ways would part its libraries, and its clones would lose their parents. */
export function requireOneSpelling(cells: Cells): void {
  const bare = withoutFirstSuffix(cells.barcodes);
  const suffixes = (textBytes(cells.barcodes) - textBytes(bare)) / '-1'.length;
  if (suffixes === 0 || suffixes === cells.sampleOf.length) return;
  const repeat = new TextIndex().add(sampleColumn(cells), bare).findIndex((number, cell) => number !== cell);
  if (repeat < 0) return;
  const [sample, barcode] = [cells.samples[cells.sampleOf[repeat]], textAt(bare, repeat)];
  const way = 'Write its cells one way in all files, or part the files with --samples.';
  throw new HamtileError('input', `${sample}: the cell "${barcode}" is also written "${barcode}-1". ${way}`);
}

const textBytes = ({ offsets }: TextColumn): number => offsets[offsets.length - 1] - offsets[0];
