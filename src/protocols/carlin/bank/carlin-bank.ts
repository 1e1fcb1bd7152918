import * as v from 'valibot';
import { HamtileError } from '../../../errors.js';
import type { Source } from '../../../formats/source.js';
import { facts, table } from '../../../report/blocks.js';
import { rankAbundance } from '../../../report/common-charts.js';
import { formatShare } from '../../../report/format.js';
import { recordDropped } from '../../../summary.js';
import { addCount, type Counts } from '../../bulk/sequence-counts.js';
import { Faults } from '../../faults.js';
import type { Protocol } from '../../protocol.js';
import type { Run } from '../../run.js';
import { readSheet } from '../../sheet.js';
import { isWrittenAnnotation, UNEDITED } from '../alleles/edits.js';
import { ALLELES_FILE } from '../outputs.js';
import { filesOfRuns, RUN_DEPTH } from '../run-files.js';
import { BANK_FORMAT, type Bank, bankText, NOT_AN_ALLELE } from './bank-file.js';
import { BankModel } from './model.js';

const FEW_TAGS = 1000;
const COLUMNS = {
  sample: { names: ['sample'] },
  array: { names: ['array'], required: 'cells' },
  allele: { names: ['allele'], required: 'cells' },
  count: { names: ['count'], required: 'cells', kind: 'integer' },
} as const;

const settings = v.strictObject({});

export const carlinBank: Protocol<typeof settings.entries> = {
  name: 'carlin-bank',
  description: 'CARLIN: pool the alleles of your runs into a bank of frequencies.',
  input: `the folders of carlin runs, or their ${ALLELES_FILE} files.`,
  subfolderDepth: RUN_DEPTH,
  extraInputs: {},
  settings,
  async run(run) {
    const bank = await pool(run, filesOfRuns(run.inputs.input, ALLELES_FILE));
    await run.writeFile('bank.json', bankText(bank));
    const { size, once, discount } = new BankModel(new Map(bank.alleles.map(({ allele, count }) => [allele, count])));
    if (size < FEW_TAGS)
      run.warn(`The bank has only ${size} edited tags, so it cannot show any allele to be rare. Add runs.`);
    Object.assign(run.summary, { samples: bank.samples.length, alleles: bank.alleles.length, discount });
    const figures = {
      Array: bank.array,
      'Edited tags': size,
      Alleles: bank.alleles.length,
      'Chance that the next is new': formatShare(once, size),
      Discount: discount,
    };
    const counts = [{ name: bank.array, counts: bank.alleles.map(({ count }) => count) }];
    run.report(
      'Bank',
      facts(figures),
      rankAbundance({ title: 'Allele frequencies', y: 'Tags' }, counts),
      table(
        { title: 'Samples' },
        ['Sample', 'Edited tags'],
        bank.samples.map(({ name, count }) => [name, count]),
      ),
    );
  },
};

async function pool(run: Run, tables: Source[]): Promise<Bank> {
  const faults = new Faults();
  const counts: Counts = new Map();
  const samples: Bank['samples'] = [];
  let array: string | undefined;
  for (const source of tables) {
    const bySample: Counts = new Map();
    for (const { place, cells } of await readSheet(run, [source], { columns: COLUMNS }, faults)) {
      const count = Number(cells.count);
      // The sheet's reader has reported these.
      if (!cells.array || !cells.allele || !cells.count) continue;
      array ??= cells.array;
      if (cells.array !== array)
        faults.add(source.name, `its array is "${cells.array}", and not "${array}". Build a bank for each.`);
      if (count < 1) faults.add(place, '"count" must be 1 or more.');
      run.summary.rows++;
      run.summary.count += count;
      if (cells.allele === UNEDITED) recordDropped(run.summary, 'unedited', 1, count);
      else if (!isWrittenAnnotation(cells.allele)) faults.add(place, `"allele" ${NOT_AN_ALLELE}.`);
      else {
        addCount(counts, cells.allele, count);
        addCount(bySample, cells.sample || source.name, count);
      }
    }
    for (const [name, count] of bySample) samples.push({ name, count });
  }
  faults.throwIfAny();
  if (array === undefined || counts.size === 0) {
    throw new HamtileError('input', `${tables[0].name}: there is no edited allele. Give runs of induced samples.`);
  }
  const alleles = [...counts].sort(([a, ofA], [b, ofB]) => ofB - ofA || (a < b ? -1 : 1));
  return { format: BANK_FORMAT, array, samples, alleles: alleles.map(([allele, count]) => ({ allele, count })) };
}
