import * as v from 'valibot';
import { ALIGNERS } from '../../alignments/aligners.js';
import { STRANDEDNESS } from '../../alignments/genes-from-exons.js';
import { metricOptions } from '../../operations/options/engine-options.js';
import { extractionOptions } from '../../operations/options/extraction-options.js';
import { geneOptions, labelOptions, UMI_METHODS, umiOptions } from '../../operations/options/molecule-options.js';
import { choice, decimal, integer, toggle } from '../../operations/options/option.js';
import { PRESETS, type PresetName } from './presets.js';

const { readStructure, pattern, pattern2, mates, ignoreReadNames } = extractionOptions;

export const settings = v.strictObject({
  preset: v.optional(choice({ description: "The library's layout." }, Object.keys(PRESETS) as PresetName[])),
  readStructure,
  pattern,
  pattern2,
  cdnaRead: v.optional(
    choice({ description: 'The read to align. By default, the last that has bases left.' }, ['R1', 'R2', 'R3', 'R4']),
  ),
  mates,
  ignoreReadNames,
  minQuality: v.optional(
    integer({ description: 'Drop reads with a worse base in the barcode or UMI.', value: 'Q' }, 0, 93),
    0,
  ),
  truncate: v.optional(integer({ description: 'Align only this many bases of the cDNA.' }, 20, 100_000)),
  aligner: v.optional(choice({ description: 'The program on PATH that aligns the reads.' }, ALIGNERS), 'subread'),
  ...labelOptions,
  barcodeDistance: v.optional(
    integer({ description: 'Errors to correct in a cell barcode, or in each of its parts.' }, 0, 4),
    1,
  ),
  barcodeMetric: metricOptions.metric,
  ...geneOptions,
  strandedness: v.optional(
    choice(
      { description: "Whether the cDNA read lies the same way as its gene. By default the preset's, or forward." },
      STRANDEDNESS,
    ),
  ),
  countMultimapped: toggle({ description: 'Count a read that fits several places, at its primary one.' }),
  umiMethod: v.optional(choice({ description: 'How neighbouring UMIs become molecules.' }, UMI_METHODS), 'directional'),
  umiDistance: v.optional(integer({ description: 'UMIs this close are neighbours.' }, 0, 4), 1),
  umiMetric: umiOptions.metric,
  umiRatio: umiOptions.ratio,
  cellCalling: v.optional(
    choice({ description: 'Cells are the barcodes above the knee, or all. By default all, given a short list.' }, [
      'knee',
      'all',
    ]),
  ),
  expectedCells: v.optional(
    integer({ description: 'Set the threshold from about this many cells, in place of the knee.' }, 1),
  ),
  minMolecules: v.optional(
    integer({ description: 'Cells are the barcodes with this many molecules, in place of the knee.' }, 0),
  ),
  outlierMads: v.optional(
    decimal({ description: 'Flag cells this many median absolute deviations from the median.' }, 0.5, 100),
    3,
  ),
  dropOutliers: toggle({ description: 'Leave flagged cells out of the filtered matrix.' }),
  cellFastq: toggle({ description: "Also write each cell's reads to a FASTQ file of its own." }),
});

export type Settings = v.InferOutput<typeof settings>;
