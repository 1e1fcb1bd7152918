import { concatenateText } from '../../../formats/columns/cast.js';
import { rowCountOf, textAt, textFromStrings } from '../../../formats/columns/text-column.js';
import type { Source } from '../../../formats/source.js';
import type { TextColumn } from '../../../sequences/rows.js';
import type { Run } from '../../run.js';
import { pickText } from '../text-index.js';
import { openTable, quoted, refuse, textOf } from './open-table.js';
import type { TagRows } from './table-rows.js';

const MATRIX_NAME = /^(.*?)(?:matrix)?\.mtx(?:\.\w+)?$/i;
const BY_TABS = { inputFormat: 'delimited', delimiter: 'tab', header: 'no' } as const;

export interface MexLabels {
  barcodes: Source;
  features: Source;
}

/** The files that label the rows and columns of a `.mtx` file, or nothing for any other file. */
export function findMexLabels(matrix: Source, all: Source[]): MexLabels | undefined {
  const prefix = MATRIX_NAME.exec(matrix.name)?.[1];
  if (prefix === undefined) return undefined;
  const beside = (kind: string, words: string): Source => {
    const ending = new RegExp(`^[._]?(${words})\\.(tsv|txt)(\\.\\w+)?$`, 'i');
    const found = all.find(({ name }) => name.startsWith(prefix) && ending.test(name.slice(prefix.length)));
    return found ?? refuse(matrix.name, `${prefix}${kind}.tsv is not among the inputs. Give it too, or their folder.`);
  };
  return { barcodes: beside('barcodes', 'barcodes'), features: beside('features', 'features|genes') };
}

/** A Matrix Market file with a row for each tag and a column for each cell. */
export async function* mexRows(run: Run, matrix: Source, labels: MexLabels): AsyncGenerator<TagRows> {
  const [cells, tags] = [await firstColumn(run, labels.barcodes), await firstColumn(run, labels.features)];
  const table = await openTable(run, matrix, BY_TABS);
  table.findings.format = 'mex';
  let [promised, read, hasBanner] = [-1, 0, false];
  for await (const batch of table.batches) {
    const parts = table.schema.fields.map((_, column) => textOf(batch, column));
    const [lines, rows, columns] = [0, 1, 2].map(() => new Int32Array(batch.size));
    const counts = new Float64Array(batch.size);
    let size = 0;
    for (let line = 0; line < batch.size; line++) {
      const text = parts.length === 1 ? textAt(parts[0], line) : parts.map((part) => textAt(part, line)).join(' ');
      hasBanner ||= /^%%MatrixMarket\s+matrix\s+coordinate\s+(integer|real)\s+general/i.test(text);
      if (!hasBanner) refuse(batch.place(line), 'this is no general coordinate matrix of counts. Write it as one.');
      if (text[0] === '%') continue;
      const numbers = text.trim().split(/\s+/).map(Number);
      if (numbers.length !== 3 || !numbers.every((number) => Number.isSafeInteger(number) && number >= 0)) {
        refuse(batch.place(line), `${quoted(text)} is not three whole numbers. Give a matrix of raw counts.`);
      }
      const [row, column, count] = numbers;
      const fits =
        promised < 0
          ? row === rowCountOf(tags) && column === rowCountOf(cells)
          : row >= 1 && row <= rowCountOf(tags) && column >= 1 && column <= rowCountOf(cells);
      if (!fits) {
        const labelled = `${rowCountOf(tags)} features as rows and ${rowCountOf(cells)} barcodes as columns`;
        refuse(batch.place(line), `${quoted(text)} does not fit ${labelled}. Check that the files belong together.`);
      }
      if (promised < 0) promised = count;
      else [lines[size], rows[size], columns[size], counts[size++]] = [line, row - 1, column - 1, count];
    }
    read += size;
    yield {
      cell: pickText(cells, columns.subarray(0, size)),
      tag: pickText(tags, rows.subarray(0, size)),
      counts: counts.subarray(0, size),
      place: (entry) => batch.place(lines[entry]),
    };
  }
  if (read !== promised) refuse(matrix.name, `it has ${read} entries, not the number that it states. Copy it again.`);
}

async function firstColumn(run: Run, source: Source): Promise<TextColumn> {
  const parts = [textFromStrings([])];
  for await (const batch of (await openTable(run, source, BY_TABS)).batches) parts.push(textOf(batch, 0));
  return concatenateText(parts);
}
