import { requireAligner } from '../../alignments/aligners.js';
import { HamtileError } from '../../errors.js';
import { sampleOfFile } from '../../formats/reads/file-names.js';
import type { Source } from '../../formats/source.js';
import type { MoleculeLayout } from '../../reads/adapters/cut-subreads.js';
import { Faults } from '../faults.js';
import type { Run } from '../run.js';
import { moleculeLayout } from './layout.js';
import type { Library } from './presets.js';
import { PRESETS, USUAL } from './presets.js';
import type { Sample } from './samples.js';
import type { Settings } from './settings.js';

/** A sample with all that is settled for it before any reads are read. */
export interface Plan {
  sample: Sample;
  /** The run's settings, with the sheet's above them and the preset's below. */
  settings: Omit<Settings, 'readStructure'> & Library;
  /** Missing only for aligned reads whose tags have the barcodes. */
  layout?: MoleculeLayout;
  genome?: Source;
  annotation: Source[];
  whitelist: Source[];
}

/** Reports the faults of all samples together. */
export function planSamples({ inputs }: Run, samples: Sample[], chosen: Settings): Plan[] {
  const given = { ...chosen, readStructure: chosen.readStructure?.[0] };
  const faults = new Faults();
  if (given.cellCalling && given.expectedCells)
    faults.add('', '--cell-calling and --expected-cells each say what a cell is. Keep one.');
  if (given.readStructure && given.pattern)
    faults.add('', '--read-structure and --pattern each say where the barcode is. Keep one.');
  const plans = samples.map((sample): Plan => {
    const { own, place, isAligned } = sample;
    const attempt = <Value>(work: () => Value, at: string): Value | undefined => {
      try {
        return work();
      } catch (error) {
        if (!(error instanceof HamtileError)) throw error;
        faults.add(at, error.message);
        return undefined;
      }
    };
    const named = (role: string, name: string | undefined): Source[] => {
      const all = inputs[role] ?? [];
      const found = all.filter((source) => name === undefined || bareName(source.name) === bareName(name));
      if (found.length === 0 && all.length > 0)
        faults.add(place, `no --${role} file is called "${name}". Give it, or correct the name.`);
      return found;
    };
    const kit = own.preset ?? given.preset;
    const preset: Library = kit ? PRESETS[kit] : USUAL;
    const { readStructure, pattern } = [own, given].find((layer) => layer.readStructure ?? layer.pattern) ?? preset;
    const set = Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined));
    const settings = { ...given, ...preset, ...set, ...own, readStructure, pattern };
    const [genomes, annotation] = ['genome', 'annotation'].map((role) => named(role, own.genome));
    const layout =
      isAligned && !settings.adapters
        ? undefined
        : attempt(() => moleculeLayout(settings, given.adapterErrorRate), place);
    if (!isAligned && (inputs.genome?.length || inputs.annotation?.length)) {
      if (!inputs.genome?.length) faults.add('', "Counting genes needs --genome: a FASTA file, or minimap2's index.");
      if (genomes.length > 1)
        faults.add(place, `several --genome files fit "${sample.name}". Name one in the sheet's column "genome".`);
      if (!inputs.annotation?.length) faults.add('', 'Counting new alignments needs --annotation: a GTF or GFF3 file.');
      attempt(() => requireAligner('minimap2'), '');
    }
    return {
      sample,
      settings,
      layout,
      genome: isAligned ? undefined : genomes[0],
      annotation,
      whitelist: named('whitelist', own.whitelist),
    };
  });
  faults.throwIfAny('usage');
  return plans;
}

/** A file's name without its folder and endings. */
function bareName(path: string): string {
  return sampleOfFile(path.replace(/\.(?:gff3?|gtf|mmi)(?:\.gz)?$/i, ''), false);
}
