import type { DropReason } from '../../../drop-reasons.js';
import { textAt, textFromStrings } from '../../../formats/columns/text-column.js';
import { range, withRoom } from '../../../sequences/arrays.js';
import { GroupKeys } from '../../../sequences/group-keys.js';
import { recordDropped } from '../../../summary.js';
import type { Run } from '../../run.js';
import { nameCells, namesNoCell, numberSamples } from '../cells.js';
import type { Clones } from '../clones/clones.js';
import { LEFT_OUT } from '../libraries.js';
import { isMissing, repeatText } from '../text-index.js';
import { quoted, refuse, textOf } from './open-table.js';
import type { Plan } from './plan.js';
import { LIBRARY_OF_INPUT, libraryOf } from './tag-text.js';

/** Clones that are already called. Cells keep the order of the files. A clone's name holds across all the files. */
export async function readCloneTables(run: Run, { files, libraries }: Plan): Promise<Clones> {
  const cellKeys = new GroupKeys();
  // `clones` has each cell's clone plus one, so that new room means no clone.
  const found = libraries.names.map(() => ({ numbers: new Map<string, number>(), clones: new Int32Array(0) }));
  for (const { layout, sample, library: own, open } of files) {
    if (layout.kind !== 'clones') continue;
    const origin = { libraries, library: own, wayOut: LIBRARY_OF_INPUT };
    for await (const batch of (await open()).batches) {
      const barcodes = textOf(batch, layout.cell);
      const samples = layout.sample === undefined ? repeatText(sample, batch.size) : textOf(batch, layout.sample);
      const labels = layout.library === undefined ? undefined : textOf(batch, layout.library);
      const cells = cellKeys.number([samples, barcodes], batch.size);
      const columns = layout.clones.map(({ column, library }) => ({ text: textOf(batch, column), library }));
      for (const one of found) one.clones = withRoom(one.clones, cellKeys.size, one.clones.length);
      for (let row = 0; row < batch.size; row++) {
        const place = (): string => batch.place(row);
        if (namesNoCell(barcodes, row)) refuse(place(), 'this row is of no cell. Name its cell, or remove it.');
        let reason: DropReason | undefined = 'noClone';
        for (const { text, library: fixed } of columns) {
          if (isMissing(text, row)) continue;
          const library = fixed ?? libraryOf(labels ? textAt(labels, row) : '', origin, place);
          reason = library === LEFT_OUT ? reason && 'otherLibrary' : undefined;
          if (library === LEFT_OUT) continue;
          const { numbers, clones } = found[library];
          const label = cloneLabel(textAt(text, row), place);
          const clone = numbers.get(label) ?? numbers.size + 1;
          if (clones[cells[row]] > 0 && clones[cells[row]] !== clone) {
            refuse(
              place(),
              `${quoted(textAt(barcodes, row))} is in another clone of ${libraries.names[library]} already. Keep one row.`,
            );
          }
          numbers.set(label, clone);
          clones[cells[row]] = clone;
        }
        if (reason) recordDropped(run.summary, reason, 1, 1);
      }
      run.summary.rows = run.summary.count += batch.size;
    }
  }
  const all = range(cellKeys.size);
  const cells = { ...numberSamples(cellKeys.spell(0, all)), barcodes: cellKeys.spell(1, all) };
  const called = found.map(({ numbers, clones }, index) => ({
    library: libraries.names[index],
    labels: textFromStrings([...numbers.keys()]),
    cloneOf: clones.subarray(0, all.length).map((clone) => clone - 1),
  }));
  return { cells, names: nameCells(cells), libraries: called.filter((_, index) => found[index].numbers.size > 0) };
}

/** pandas writes the clone 16 as 16.0 in a column with gaps, and R writes 100000 as 1e+05. */
function cloneLabel(text: string, place: () => string): string {
  if (/^#[A-Z/\d]+[!?]$/.test(text)) refuse(place(), `${quoted(text)} is a spreadsheet's error. Correct it.`);
  const number = /^\d+([.,]0+|([.,]\d+)?e\+\d+)$/i.test(text) ? Number(text.replace(',', '.')) : Number.NaN;
  return Number.isSafeInteger(number) ? String(number) : text;
}
