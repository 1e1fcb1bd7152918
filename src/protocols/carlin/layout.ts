import { HamtileError } from '../../errors.js';
import type { MateSettings } from '../../formats/reads/lanes.js';
import { Extraction } from '../../reads/extraction.js';
import { PRESETS as CELL_PRESETS, type Layout } from '../single-cell/presets.js';

export const ANCHORS = ['primer5', 'primer3', 'both', 'none'] as const;

export const PRESETS = {
  bulk: { readStructure: ['12M+T'], cdnaRead: 'R1' },
  sanger: { readStructure: ['+T'] },
  plate: { readStructure: ['+T', '8C8M+S'] },
  ...CELL_PRESETS,
} satisfies Record<string, Layout>;

export type PresetName = keyof typeof PRESETS;

/** What an allele is counted in: cells, UMIs or, where the reads have neither, the reads under their names. */
export type Unit = 'cell' | 'umi' | 'sequence';
export const UNIT_NAMES: Record<Unit, string> = { cell: 'cells', umi: 'UMIs', sequence: 'sequences' };

interface Cuts extends Pick<MateSettings, 'mates' | 'ignoreReadNames'> {
  readStructure?: string[];
  pattern?: string;
  pattern2?: string;
  namePattern?: string;
}

/** All that decides what is taken from a read. */
export interface ReadLayout {
  cuts: Cuts;
  unit: Unit;
  hasMates: boolean;
  flankRead?: string;
  anchor: (typeof ANCHORS)[number];
  flankErrors?: number;
  minMeanQuality?: number;
  minQuality?: number;
}

type Choices = Partial<Pick<ReadLayout, 'flankRead' | 'anchor' | 'flankErrors' | 'minMeanQuality' | 'minQuality'>>;

const DEFAULTS: Record<Unit, Choices & Pick<ReadLayout, 'anchor'>> = {
  cell: { anchor: 'primer5', minQuality: 20 },
  umi: { anchor: 'primer3', minMeanQuality: 30 },
  sequence: { anchor: 'both', flankErrors: 0 },
};

/** A structure or pattern of the user's takes the place of the preset's. */
export function chooseLayout(settings: Cuts & Choices & { preset: PresetName }): ReadLayout {
  const { namePattern, mates, ignoreReadNames } = settings;
  const isOwn = settings.readStructure ?? settings.pattern ?? settings.pattern2 ?? namePattern;
  const { readStructure, pattern, pattern2, cdnaRead }: Layout = isOwn ? settings : PRESETS[settings.preset];
  const cuts = { readStructure, pattern, pattern2, namePattern, mates, ignoreReadNames };
  const { fields, readsWanted } = new Extraction(cuts, false);
  const other = fields.find((field) => field !== 'cell' && field !== 'umi');
  if (other || (fields.includes('cell') && !fields.includes('umi'))) {
    const cause = other ? `a field "${other}", which has no use here` : 'a cell barcode and no UMI';
    throw new HamtileError('usage', `The layout has ${cause}. Cut out umi (M), or both cell (C) and umi.`);
  }
  const unit = fields.includes('cell') ? 'cell' : fields.includes('umi') ? 'umi' : 'sequence';
  const usual = DEFAULTS[unit];
  const flankRead = settings.flankRead ?? cdnaRead;
  return {
    cuts,
    unit,
    hasMates: mates !== 'interleaved' && (readsWanted > 1 || (flankRead ?? 'R1') !== 'R1'),
    flankRead,
    anchor: settings.anchor ?? usual.anchor,
    flankErrors: settings.flankErrors ?? usual.flankErrors,
    minMeanQuality: settings.minMeanQuality ?? usual.minMeanQuality,
    minQuality: settings.minQuality ?? usual.minQuality,
  };
}
