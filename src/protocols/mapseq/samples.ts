import { suggest } from '../../operations/options/suggest.js';
import { Faults } from '../faults.js';
import type { Run } from '../run.js';
import { readSheet, type SheetShape } from '../sheet.js';
import type { ReadSource } from './file-pairs.js';
import { fieldLength, type Settings } from './settings.js';

export interface Sample {
  /** `BC` and the primer's number. */
  label: string;
  ssi: string;
  site: string;
  brain: string;
  region: string;
  ourtube: string;
  /** Undefined for a site that is neither. */
  kind?: 'target' | 'injection';
  isControl: boolean;
  spikeRatio: number;
  minReads: number;
}

const CONTROL_SITES = ['target-water-control', 'target-wt-control', 'injection-water-control', 'injection-wt-control'];
const KNOWN_SITES = ['target', 'injection', 'target-negative', 'target-lone', 'target-lone-control', ...CONTROL_SITES];
const MAX_SAMPLES = 2 ** 16;

const SAMPLE_SHEET = {
  worksheet: 'Sample information',
  skipWithout: 'primer',
  columns: {
    primer: { names: ['RT primers for MAPseq', 'rtprimer', 'primer'], required: 'column' },
    site: { names: ['Site information', 'siteinfo', 'site'], required: 'column' },
    brain: { names: ['Brain'], required: 'column' },
    region: { names: ['Region'] },
    ourtube: { names: ['Our Tube #', 'ourtube'] },
    spikeRatio: { names: ['Spike-in Ratio', 'si_ratio'], kind: 'number' },
    minReads: { names: ['Read Count Minimum', 'min_reads'], kind: 'integer' },
  },
} as const;

const SSI_TABLE: SheetShape<'label' | 'ssi'> = {
  headerless: ['label', 'ssi'],
  columns: {
    label: { names: ['label', 'name', 'id', 'rtprimer', 'primer'], required: 'cells' },
    ssi: { names: ['ssi', 'sequence', 'barcode', 'index'], required: 'cells', kind: 'bases' },
  },
};

/** `7`, `7.0`, `BC07` and `SSI7` all name one primer. */
function labelOf(primer: string): string | undefined {
  const number = /^(?:BC|SSI)?[ _-]?(\d{1,9})(?:\.0+)?$/i.exec(primer)?.[1];
  return number && `BC${Number(number)}`;
}

/** The sheet's samples in the order of their primers, and the label of every index in the table. */
export async function readSamples(
  run: Run,
  settings: Settings,
): Promise<{ samples: Sample[]; labels: Map<string, string> }> {
  const faults = new Faults();
  const rows = await readSheet(run, run.inputs.samples ?? [], SAMPLE_SHEET, faults);
  const indexes = await readIndexes(run, faults);
  const length = fieldLength(settings, 'ssi');
  const samples: Sample[] = [];
  const places = new Map<string, string>();
  for (const { place, cells } of rows) {
    const { primer, brain, region, ourtube } = cells;
    const label = labelOf(primer) ?? '';
    const ssi = indexes.get(label) ?? '';
    const first = places.get(label) ?? places.get(ssi);
    if (!label) faults.add(place, `the primer must be a number, not ${JSON.stringify(primer)}.`);
    else if (first) faults.add(place, `${label} has the same index as the primer in ${first}. Give each its own.`);
    else if (!ssi && indexes.size > 0)
      faults.add(place, `${label} is not in the SSI table. Check the primer and --ssi.`);
    else if (ssi && (ssi.length !== length || ssi.includes('N'))) {
      faults.add(place, `the index of ${label}, ${ssi}, is not ${length} known bases. Check --ssi and --ssi-end.`);
    }
    for (const key of [label, ssi]) if (key && !places.has(key)) places.set(key, place);

    const site = cells.site.toLowerCase().replace(/[\s_\p{Pd}]+/gu, '-');
    const kind = (['target', 'injection'] as const).find((start) => site.startsWith(start));
    const hint = KNOWN_SITES.includes(site) ? '' : suggest(site, KNOWN_SITES);
    const shown = `the site ${JSON.stringify(cells.site)}`;
    if (!kind && hint) faults.add(place, `${shown} is neither a target nor an injection.${hint}`);
    else if (!kind) run.warn(`${place}: ${shown} is neither a target nor an injection, so ${label} is left out.`);
    else if (hint && site.split('-').length > 1) run.warn(`${place}: ${shown} is read as a plain ${kind}.${hint}`);

    const [spikeRatio, minReads] = [Number(cells.spikeRatio || 1), Number(cells.minReads || 1)];
    if (spikeRatio <= 0) faults.add(place, `the spike-in ratio must be above 0, not ${spikeRatio}.`);
    const isControl = CONTROL_SITES.includes(site);
    if (kind && !brain && !isControl && !site.startsWith('target-lone')) {
      run.warn(`${place}: ${label} has no brain, so it is not collapsed and is in no matrix.`);
    }
    samples.push({ label, ssi, site, brain, region, ourtube, kind, isControl, spikeRatio, minReads });
  }
  if (samples.length > MAX_SAMPLES) faults.add('', `The sheet has more than the limit of ${MAX_SAMPLES} samples.`);
  faults.throwIfAny();

  const brains = brainsOf(samples);
  for (const brain of brains) {
    const twin = brains.find((other) => other > brain && other.toLowerCase() === brain.toLowerCase());
    if (twin) run.warn(`"${brain}" and "${twin}" are read as two brains. If they are one, spell them alike.`);
  }
  samples.sort((a, b) => Number(a.label.slice(2)) - Number(b.label.slice(2)));
  return { samples, labels: new Map([...indexes].map(([label, ssi]) => [ssi, label])) };
}

/** For each sample, whether a source may hold its reads. */
export function samplesInSource(run: Run, { pairs, tube }: ReadSource, samples: Sample[]): boolean[] {
  const inTube = samples.map(({ ourtube }) => ourtube !== '' && ourtube.toLowerCase() === tube);
  if (inTube.includes(true)) return inTube;
  if (tube !== undefined) {
    run.warn(`${pairs[0][0].name}: the sheet has no tube "${tube}", so every index is kept. Check --ourtube-regex.`);
  }
  return samples.map(() => true);
}

export function brainsOf(samples: Sample[]): string[] {
  return [...new Set(samples.map(({ brain }) => brain))].filter(Boolean).sort();
}

async function readIndexes(run: Run, faults: Faults): Promise<Map<string, string>> {
  const indexes = new Map<string, string>();
  for (const { place, cells } of await readSheet(run, run.inputs.ssi ?? [], SSI_TABLE, faults)) {
    // The sheet's reader has reported these.
    if (cells.label === '' || cells.ssi === '') continue;
    const label = labelOf(cells.label);
    if (!label) faults.add(place, `the label must be BC and a number, not ${JSON.stringify(cells.label)}.`);
    else if ((indexes.get(label) ?? cells.ssi) !== cells.ssi) faults.add(place, `${label} is listed again. Keep one.`);
    else indexes.set(label, cells.ssi);
  }
  return indexes;
}
