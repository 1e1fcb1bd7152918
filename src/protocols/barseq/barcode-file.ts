import { normalForm } from '../bulk/sequence-counts.js';
import type { Faults } from '../faults.js';
import type { Run } from '../run.js';
import { readSheet } from '../sheet.js';

export interface Barcode {
  name: string;
  sequence: string;
}

const COLUMNS = {
  name: { names: ['name', 'id', 'strain', 'orf', 'gene'] },
  sequence: { names: ['sequence', 'barcode', 'tag', 'seq'], required: 'column' },
} as const;
const BASES = /^[ACGTUN]+$/i;
const LONG_BASES = /^[ACGTUN]{6,}$/i;

/** Names and sequences under a header or, without one, in either order. A barcode without a name is its own. */
export async function readBarcodes(run: Run, faults: Faults): Promise<Barcode[]> {
  const shape = { columns: COLUMNS, headerless: ['name' as const, 'sequence' as const] };
  const rows = await readSheet(run, run.inputs.reference ?? [], shape, faults);
  const filled = (key: keyof Barcode): number => rows.filter(({ cells }) => BASES.test(cells[key])).length;
  const [name, sequence] =
    filled('name') > filled('sequence') ? (['sequence', 'name'] as const) : (['name', 'sequence'] as const);
  const barcodes = rows.map(({ place, cells }) => {
    if (!BASES.test(cells[sequence])) {
      faults.add(
        place,
        `the barcode must be bases, not "${cells[sequence].slice(0, 200)}". Correct or remove the row.`,
      );
    }
    return { name: cells[name] || cells[sequence], sequence: normalForm(cells[sequence]) };
  });
  for (const header of rows[0]?.others.keys() ?? []) {
    if (rows.filter(({ others }) => LONG_BASES.test(others.get(header) ?? '')).length <= rows.length / 2) continue;
    run.warn(`The barcode file also has bases in "${header}", which are not counted. Give each barcode its own row.`);
  }
  const repeats = barcodes.length - new Set(barcodes.map((barcode) => barcode.sequence)).size;
  if (repeats > 0)
    run.warn(`The barcode file repeats a sequence in ${repeats} of its rows. Its reads count for no row.`);
  return barcodes;
}
