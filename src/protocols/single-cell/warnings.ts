import type { Inputs } from '../../operations/operation.js';
import { warnOfUnusedRatio } from '../../operations/options/engine-options.js';
import { warnOfNoEffect } from '../../operations/options/unused-options.js';
import type { CycleFigures } from '../../reads/cycles.js';
import { formatNumber } from '../../report/format.js';
import type { Summary } from '../../summary.js';
import type { sampleFigures } from '../cells/sample-report.js';
import type { PresetName } from './presets.js';
import type { Sample } from './samples.js';
import { type Settings, settings } from './settings.js';

const FEWEST_READS_TO_JUDGE = 50;
/** For each 10x preset: the length of its UMI, and the preset of the same end with the other length. */
const VERSIONS: Partial<Record<PresetName, [number, PresetName]>> = {
  '10x-3p-v2': [10, '10x-3p-v3'],
  '10x-3p-v3': [12, '10x-3p-v2'],
  '10x-3p-v4': [12, '10x-3p-v2'],
  '10x-5p-v1': [10, '10x-5p-v3'],
  '10x-5p-v2': [10, '10x-5p-v3'],
  '10x-5p-v3': [12, '10x-5p-v2'],
};

export function warnOfUnused(notes: Summary, inputs: Inputs, given: Settings, samples: Sample[]): void {
  const warn = (reason: string, keys: (keyof Settings)[]): void => {
    for (const key of keys) if (given[key] !== settings.entries[key].default) warnOfNoEffect(notes, key, reason);
  };
  if (samples.every(({ isAligned }) => isAligned)) {
    const reason = 'the reads are aligned already';
    if (inputs.genome?.length) warnOfNoEffect(notes, 'genome', reason);
    warn(reason, ['readStructure', 'pattern', 'pattern2', 'cdnaRead', 'minQuality', 'truncate', 'aligner']);
  }
  if (!samples.some(({ isAligned }) => isAligned)) warn('no input is aligned', ['umi', 'cell', 'namePattern']);
  if (!inputs.annotation?.length) warn('there is no --annotation', ['strandedness', 'featureType']);
  warnOfUnusedRatio(notes, given.umiRatio, [given.umiMethod], 'umiRatio');
}

/** In every 10x kit, T follows the UMI. So bases 27 and 28 of read 1 are either both T, or the end of a UMI of 12. */
export function otherVersion({ preset, readStructure, pattern, pattern2 }: Settings, read1?: CycleFigures): string[] {
  const version = preset && !(readStructure ?? pattern ?? pattern2) && VERSIONS[preset];
  if (!version || !read1) return [];
  const [umi, other] = version;
  const shows = (cycle: number): boolean => {
    const known = read1.A[cycle] + read1.C[cycle] + read1.G[cycle] + read1.T[cycle];
    const share = read1.T[cycle] / known;
    return known >= FEWEST_READS_TO_JUDGE && (umi === 12 ? share > 0.7 : share < 0.45);
  };
  if (![26, 27].every(shows)) return [];
  return [`the UMIs seem to have ${umi === 12 ? 10 : 12} bases, and ${preset} takes ${umi}. Try --preset ${other}.`];
}

/** The stages that kept under a fifth of the reads. */
export function losses(figures: ReturnType<typeof sampleFigures>, hasAnnotation: boolean): string[] {
  const { reads, reads_with_barcode: barcoded, reads_mapped: mapped, reads_counted: counted } = figures;
  const genes = hasAnnotation ? 'Check --strandedness and the annotation' : 'Check --gene-tag, or give --annotation';
  const stages = [
    [barcoded, reads, 'reads have a barcode. Check the preset, and the length and strand of the listed barcodes'],
    [mapped, barcoded, 'reads with a barcode are mapped. Check the genome, and which read is the cDNA'],
    [counted, mapped, `mapped reads are counted in a gene. ${genes}`],
  ] as const;
  return stages
    .filter(([left, before]) => left < before / 5)
    .map(([left, before, advice]) => `only ${formatNumber(left)} of ${formatNumber(before)} ${advice}.`);
}
