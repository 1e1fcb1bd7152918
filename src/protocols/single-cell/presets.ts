import type { Strandedness } from '../../alignments/genes-from-exons.js';

/** Where a library's reads hold the cell barcode, the UMI and the cDNA. */
export interface Layout {
  readStructure?: string[];
  pattern?: string;
  pattern2?: string;
  /** The read to align, where several have bases left. By default, the last. */
  cdnaRead?: string;
  strandedness?: Strandedness;
}

/** Barcode 1 has 8 to 11 bases. A constant linker follows, then barcode 2 and the UMI. */
const INDROP = '^(?P<cell_1>.{8,11})(?P<discard_1>GAGTGATTGCTTGTGACGCCTT){s<=2}(?P<cell_2>.{8})(?P<umi_1>.{6})';

const barcodeThenUmi = (barcode: number, umi: number): Layout => ({ readStructure: [`${barcode}C${umi}M+S`, '+T'] });

export const PRESETS = {
  'cel-seq': barcodeThenUmi(8, 4),
  'cel-seq2': { readStructure: ['6M6C+S', '+T'] },
  'cel-seq2-8': { readStructure: ['6M8C+S', '+T'] },
  'mars-seq': { readStructure: ['3S4C+T', '6C4M+S'] },
  'mars-seq2': { readStructure: ['5S4C+T', '7C8M+S'] },
  'drop-seq': barcodeThenUmi(12, 8),
  'indrop-v1': { pattern: INDROP, cdnaRead: 'R2' },
  'indrop-v2': { pattern2: INDROP, cdnaRead: 'R1' },
  'indrop-v3': { readStructure: ['R1=+T', 'R2=8C+S', 'R3=+S', 'R4=8C6M+S'] },
  '10x-3p-v1': { readStructure: ['R1=+T', 'R2=14C+S', 'R3=10M+S'] },
  '10x-3p-v2': barcodeThenUmi(16, 10),
  '10x-3p-v3': barcodeThenUmi(16, 12),
  '10x-3p-v4': barcodeThenUmi(16, 12),
  '10x-5p-v1': { ...barcodeThenUmi(16, 10), strandedness: 'reverse' },
  '10x-5p-v2': { ...barcodeThenUmi(16, 10), strandedness: 'reverse' },
  '10x-5p-v3': { ...barcodeThenUmi(16, 12), strandedness: 'reverse' },
} satisfies Record<string, Layout>;

export type PresetName = keyof typeof PRESETS;

/** A structure or pattern of the user's takes the place of the preset's. */
export function layoutOf(settings: Layout & { preset?: PresetName }): Layout & { strandedness: Strandedness } {
  const preset: Layout = settings.preset ? PRESETS[settings.preset] : {};
  const { readStructure, pattern, pattern2, cdnaRead } =
    (settings.readStructure ?? settings.pattern ?? settings.pattern2) ? settings : preset;
  const strandedness = settings.strandedness ?? preset.strandedness ?? 'forward';
  return { readStructure, pattern, pattern2, cdnaRead: settings.cdnaRead ?? cdnaRead, strandedness };
}
