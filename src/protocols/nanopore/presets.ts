import type { Strandedness } from '../../alignments/genes-from-exons.js';
import { foldName } from '../sheet-layout.js';

/** A kind of library. */
export interface Library {
  /** `FIRST...SECOND`, as they lie on the strand that starts with adapter 1. */
  adapters?: string;
  readStructure?: string;
  pattern?: string;
  strandedness: Strandedness;
  /** Its genome has no introns. */
  unspliced: boolean;
  featureType: string;
  cellCalling?: 'knee' | 'all';
  recutBarcodes: boolean;
  minGenes: number;
  minCells: number;
}

export const USUAL: Library = {
  strandedness: 'forward',
  unspliced: false,
  featureType: 'exon',
  recutBarcodes: true,
  minGenes: 200,
  minCells: 3,
};

const READ_1 = 'CTACACGACGCTCTTCCGATCT';

const threePrime = (umi: number): Library => ({
  ...USUAL,
  adapters: `${READ_1}...ATGTACTCTGCGTTGATACCACTGCTT`,
  readStructure: `16C${umi}M+T`,
  strandedness: 'reverse',
});
/** The 13 bases after the UMI are the template-switching oligo. */
const fivePrime = (umi: number): Library => ({
  ...USUAL,
  adapters: `${READ_1}...GTACTCTGCGTTGATACCACTGCTT`,
  readStructure: `16C${umi}M13S+T`,
});

export const PRESETS = {
  '10x-3p-v2': threePrime(10),
  '10x-3p-v3': threePrime(12),
  '10x-3p-v4': threePrime(12),
  '10x-5p-v1': fivePrime(10),
  '10x-5p-v2': fivePrime(10),
  '10x-5p-v3': fivePrime(12),
  '10x-multiome-v1': threePrime(12),
  '10x-visium-v1': { ...threePrime(12), cellCalling: 'all' },
  'sbrna-seq': {
    adapters: 'AGACAGN{6}G{3}...N{7}AGATCG',
    pattern: '^.{6}(?P<cell_1>.{6}).+(?P<cell_2>.{7}).{6}$',
    strandedness: 'forward',
    unspliced: true,
    featureType: 'gene',
    recutBarcodes: false,
    minGenes: 1,
    minCells: 1,
  },
} satisfies Record<string, Library>;

export type PresetName = keyof typeof PRESETS;
export const PRESET_NAMES = Object.keys(PRESETS) as PresetName[];

/** A preset by its name, or by wf-single-cell's name for the kit, such as `3prime:v3`. */
export function findPreset(name: string): PresetName | undefined {
  const plain = (text: string): string => foldName(text).replace(/^10x/, '').replace('prime', 'p');
  return PRESET_NAMES.find((preset) => plain(preset) === plain(name));
}
