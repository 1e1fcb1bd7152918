import type { Faults } from '../faults.js';
import type { Run } from '../run.js';
import { readSheet } from '../sheet.js';
import { findPreset, PRESET_NAMES } from './presets.js';
import type { Settings } from './settings.js';

const COLUMNS = {
  // MinKNOW's `sample_id` names the whole run, so its `alias` comes first.
  name: { names: ['alias', 'sample', 'sample id', 'sample name', 'name'], required: 'cells' },
  barcode: { names: ['barcode', 'barcode id', 'folder', 'file'] },
  preset: { names: ['preset', 'kit'] },
  expectedCells: { names: ['expected cells', 'exp cells', 'expect cells'], kind: 'integer' },
  maxCells: { names: ['max cells', 'n cells'], kind: 'integer' },
  adapters: { names: ['adapters', 'adapter'] },
  pattern: { names: ['pattern', 'umi'] },
  readStructure: { names: ['read structure'] },
  genome: { names: ['genome', 'genome id'] },
  whitelist: { names: ['whitelist'] },
} as const;

/** MinKNOW's `kit` is the sequencing kit. */
const SEQUENCING_KIT = /^(SQK|EXP|VSK)-/i;

/** What a sheet may say of one sample. */
export type OwnSettings = Partial<
  Pick<Settings, 'preset' | 'expectedCells' | 'maxCells' | 'adapters' | 'pattern'> & { readStructure: string }
> & { genome?: string; whitelist?: string };

export interface SampleRow {
  place: string;
  name: string;
  /** The folder or file of its reads. It is empty in a row that only gives settings. */
  barcode: string;
  own: OwnSettings;
}

/** The rows of all sheets, whether they are MinKNOW's, wf-single-cell's or the bacterial pipeline's. */
export async function readSampleRows(run: Run, faults: Faults): Promise<SampleRow[]> {
  const rows = await readSheet(run, run.inputs.samples ?? [], { columns: COLUMNS }, faults);
  return rows.map(({ place, cells: { name, barcode, preset: kit, expectedCells, maxCells, ...texts } }) => {
    const preset = findPreset(kit);
    if (kit !== '' && !preset && !SEQUENCING_KIT.test(kit))
      faults.add(place, `the kit "${kit}" is not known. Use one of ${PRESET_NAMES.join(', ')}.`);
    if ([expectedCells, maxCells].some((cell) => cell !== '' && Number(cell) < 1))
      faults.add(place, 'a number of cells must be 1 or more. Correct it, or leave it empty.');
    const given = { ...texts, preset, expectedCells: Number(expectedCells), maxCells: Number(maxCells) };
    return { place, name, barcode, own: Object.fromEntries(Object.entries(given).filter(([, value]) => value)) };
  });
}
