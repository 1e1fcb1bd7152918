import { MISSING } from '../../formats/columns/cell-kinds.js';
import { suggest } from '../../operations/options/suggest.js';
import { type FileSample, samplesOfFiles } from '../bulk/samples.js';
import { Faults } from '../faults.js';
import { fileNames } from '../file-names.js';
import type { Run } from '../run.js';
import { numberIn } from '../sheet.js';
import { foldName } from '../sheet-layout.js';
import { MAX_CLUSTER_DISTANCE, type Settings } from './settings.js';

export interface Sample extends Pick<FileSample, 'name' | 'sources'> {
  /** Fit for a file name. */
  stem: string;
  /** The sheet's other columns. */
  metadata: Map<string, string>;
  /** The run's settings, with the thresholds that the sheet gives this sample. */
  settings: Settings;
}

const THRESHOLDS = {
  umiMinReads: { names: ['umi min reads', 'umi depth'], kind: 'integer' },
  minCount: { names: ['min count', 'depth cutoff'], kind: 'integer' },
  clusterDistance: { names: ['cluster distance'], kind: 'integer' },
} as const;

/** The samples that `selectSamples` keeps. */
export async function selectSamples(run: Run, settings: Settings): Promise<Sample[]> {
  const faults = new Faults();
  const found = await samplesOfFiles(run, THRESHOLDS, faults);
  const stems = fileNames(found.map(({ name }) => name));
  const all = found.map(({ name, sources, row }): Sample => {
    const own = { ...settings };
    for (const key of Object.keys(THRESHOLDS) as (keyof typeof THRESHOLDS)[]) {
      if (!row?.cells[key]) continue;
      own[key] = Number(row.cells[key]);
      if (key === 'minCount') own.autoMinCount = own.minCount < 0;
      else if (own[key] < 0) faults.add(row.place, `"${THRESHOLDS[key].names[0]}" must be 0 or more.`);
    }
    if (own.clusterDistance > MAX_CLUSTER_DISTANCE) {
      faults.add(row?.place ?? name, `"cluster distance" must be at most ${MAX_CLUSTER_DISTANCE}.`);
    }
    return { name, sources, stem: stems.get(name) ?? '', metadata: row?.others ?? new Map(), settings: own };
  });
  faults.throwIfAny();

  const tests = (settings.selectSamples ?? []).map((test) => parseTest(test, all, faults));
  const chosen = all.filter((sample) => tests.every((passes) => passes(sample)));
  if (chosen.length === 0)
    faults.add('--select-samples', 'no sample passes every test. Check the values against the sheet.');
  const names = chosen.map(({ name }) => name);
  if (settings.compare?.length === 1) faults.add('--compare', 'name two samples or more, as in A,B.');
  for (const name of settings.compare?.filter((one) => !names.includes(one)) ?? []) {
    faults.add('--compare', `no selected sample is called "${name}".${suggest(name, names)}`);
  }
  faults.throwIfAny('usage');
  return chosen;
}

function parseTest(test: string, samples: Sample[], faults: Faults): (sample: Sample) => boolean {
  const [, given, operator, value] = /^([^=!<>]+)(==?|!=|<=?|>=?)(.*)$/.exec(test)?.map((part) => part.trim()) ?? [];
  const columns = ['sample', ...new Set(samples.flatMap(({ metadata }) => [...metadata.keys()]))];
  const column = given && columns.find((name) => foldName(name) === foldName(given));
  const place = `--select-samples "${test}"`;
  if (!column) {
    faults.add(place, `write COLUMN=VALUE with one of ${columns.join(', ')}.${suggest(given ?? test, columns)}`);
    return () => true;
  }
  if (/[<>]/.test(operator) && Number.isNaN(numberIn(value))) faults.add(place, `${operator} needs a number.`);
  return ({ name, metadata }) => {
    const cell = column === 'sample' ? name : (metadata.get(column) ?? '');
    if (!/[<>]/.test(operator)) return value.split('|').some((one) => one.trim() === cell) === (operator !== '!=');
    if (cell !== '' && !MISSING.test(cell) && Number.isNaN(numberIn(cell))) {
      faults.add(place, `${name} has "${cell.slice(0, 200)}" there. Write it in plain digits, or leave it empty.`);
    }
    const difference = (numberIn(cell) - numberIn(value)) * (operator.startsWith('<') ? -1 : 1);
    return difference > 0 || (difference === 0 && operator.endsWith('='));
  };
}
