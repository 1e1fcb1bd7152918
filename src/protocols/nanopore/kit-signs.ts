import type { Subread } from '../../reads/adapters/split-read.js';
import { reverseComplement } from '../../reads/bases.js';
import { type Library, PRESET_NAMES, PRESETS, type PresetName } from './presets.js';

/** A 10x molecule has 16 bases of barcode and at least 10 of UMI after adapter 1. What follows tells the kit. */
const [SIGNS_START, SIGNS_END] = [26, 46];
const [FEWEST_SUBREADS, MOST_SUBREADS] = [50, 10_000];

/** Counts among a sample's first subreads that have adapter 1. */
export interface KitSigns {
  subreads: number;
  /** Those with the T run of a 3' kit, and those with the template-switching oligo of a 5' kit. */
  threePrime: number;
  fivePrime: number;
  /** Both begin with TT, which a UMI of 12 bases has in that place only by chance. */
  shortUmi: number;
}

/** `bytes` has the subread's read. */
export function countSigns(signs: KitSigns, bytes: Uint8Array, { start, end, strand, configuration }: Subread): void {
  const hasAdapter1 = configuration === 'full_length' || configuration === 'single_adapter1';
  if (!hasAdapter1 || end - start < SIGNS_END || signs.subreads === MOST_SUBREADS) return;
  const from = strand === '+' ? start + SIGNS_START : end - SIGNS_END;
  const window = Buffer.from(bytes.subarray(from, from + SIGNS_END - SIGNS_START));
  if (strand === '-') reverseComplement(window, 0, window.length);
  const bases = window.toString('latin1').toUpperCase();
  signs.subreads++;
  signs.threePrime += Number(bases.includes('TTTTTTTT'));
  signs.fivePrime += Number(bases.includes('CTTATATG'));
  signs.shortUmi += Number(bases.startsWith('TT'));
}

/** Names the better preset, if the reads were cut as those of one 10x kit and clearly are of another. */
export function otherKit(signs: KitSigns | undefined, { adapters, readStructure }: Library): string[] {
  if (!signs || signs.subreads < FEWEST_SUBREADS) return [];
  const { subreads, threePrime, fivePrime, shortUmi } = signs;
  // Errors hide some of the signs, and an indel in the barcode moves a T into the place of a long UMI's end.
  const umi = shortUmi > 0.55 * subreads ? 10 : shortUmi < 0.4 * subreads ? 12 : undefined;
  if (!umi || Math.max(threePrime, fivePrime) < subreads / 3) return [];
  const end = threePrime > fivePrime ? 3 : 5;
  const better: PresetName = `10x-${end}p-v${umi === 10 ? 2 : 3}`;
  const isUsed = (name: PresetName): boolean => {
    const preset: Library = PRESETS[name];
    return readStructure !== undefined && preset.readStructure === readStructure && preset.adapters === adapters;
  };
  if (isUsed(better) || !PRESET_NAMES.some(isUsed)) return [];
  return [`the reads look like those of a ${end}' kit with UMIs of ${umi} bases. Try --preset ${better}.`];
}
