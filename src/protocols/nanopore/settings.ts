import * as v from 'valibot';
import { STRANDEDNESS } from '../../alignments/genes-from-exons.js';
import { metricOptions } from '../../operations/options/engine-options.js';
import { geneOptions, UMI_METHODS, umiOptions } from '../../operations/options/molecule-options.js';
import { choice, decimal, integer, names, text, toggle } from '../../operations/options/option.js';
import { PRESET_NAMES } from './presets.js';

const count = (description: string, least = 0): v.GenericSchema<number, number> => integer({ description }, least);

export const settings = v.strictObject({
  preset: v.optional(choice({ description: "The library's kit." }, PRESET_NAMES)),
  adapters: v.optional(
    text({ description: 'The two ends of a molecule, as in AGACAGN{6}GGG...N{7}AGATCG.', value: 'FIRST...SECOND' }),
  ),
  adapterErrorRate: v.optional(
    decimal({ description: "Edits allowed for each of an adapter's constant bases.", value: 'SHARE' }, 0, 0.4),
    0.3,
  ),
  readStructure: v.optional(
    v.pipe(
      names({
        description: 'The bases between the adapters, as in 16C12M+T: C cell, M UMI, S skip, T cDNA.',
        value: 'STRUCTURE',
      }),
      v.length(1, 'Give one structure, as a long read has no mate.'),
    ),
  ),
  pattern: v.optional(
    text({
      description: 'A regular expression for a molecule with its adapters, with the groups cell and umi.',
      value: 'REGEX',
    }),
  ),
  minReadQuality: v.optional(
    decimal({ description: 'Drop reads whose mean chance of error is worse than this quality.', value: 'Q' }, 0, 93),
    0,
  ),
  fullLengthOnly: toggle({ description: 'Use only subreads with both adapters.' }),
  unspliced: v.optional(
    toggle({ description: "Align without introns, as for bacteria. By default the preset's." }).wrapped,
  ),
  shortlistQuality: v.optional(
    integer({ description: 'A barcode is evidence of a cell if none of its bases is worse.', value: 'Q' }, 0, 93),
    15,
  ),
  cellCalling: v.optional(
    choice({ description: 'Shortlist the barcodes above the knee, or all. By default all, given a short list.' }, [
      'knee',
      'all',
    ]),
  ),
  expectedCells: v.optional(count('Set the threshold from about this many cells, in place of the knee.', 1)),
  maxCells: v.optional(count('Shortlist at most this many barcodes. Given alone, it takes the place of the knee.', 1)),
  barcodeDistance: v.optional(integer({ description: 'Errors to correct in a cell barcode.' }, 0, 6), 2),
  barcodeMargin: v.optional(
    integer({ description: 'How much further away every other shortlisted barcode must be.' }, 1, 4),
    2,
  ),
  barcodeMetric: v.optional(metricOptions.metric.wrapped, 'levenshtein'),
  recutBarcodes: v.optional(
    toggle({
      description:
        "Allow for indels: try an unmatched barcode a base shorter, and cut the UMI where the corrected one ends. By default the preset's, or on.",
    }).wrapped,
  ),
  geneTag: geneOptions.geneTag,
  strandedness: v.optional(
    choice(
      {
        description:
          "Whether the cDNA, read from adapter 1, lies the same way as its gene. By default the preset's, or forward.",
      },
      STRANDEDNESS,
    ),
  ),
  featureType: v.optional(
    text({
      description: "The annotation's features that make up a gene. By default the preset's, or exon.",
      value: 'TYPE',
    }),
  ),
  severalGenes: v.optional(
    choice({ description: 'A read in several genes goes to the one that it overlaps most, or is dropped.' }, [
      'largest',
      'drop',
    ]),
    'largest',
  ),
  minMapq: v.optional(
    integer({ description: 'Leave out reads with a lower mapping quality.', value: 'Q' }, 0, 255),
    30,
  ),
  umiMethod: v.optional(choice({ description: 'How neighbouring UMIs become molecules.' }, UMI_METHODS), 'directional'),
  umiDistance: v.optional(integer({ description: 'UMIs this close are neighbours.' }, 0, 4), 2),
  umiMetric: v.optional(metricOptions.metric.wrapped, 'levenshtein'),
  umiRatio: umiOptions.ratio,
  minGenes: v.optional(count("Filter out cells with fewer genes. By default the preset's, or 200.")),
  minCells: v.optional(count("Normalise only the genes of this many cells. By default the preset's, or 3.")),
  maxMitochondrial: v.optional(
    decimal({ description: 'Filter out cells with a larger share of mitochondrial molecules.', value: 'SHARE' }, 0, 1),
    0.2,
  ),
  normalizeTo: v.optional(count("Scale each cell's molecules to this total, before taking log10(1 + x).", 1), 10_000),
});

export type Settings = v.InferOutput<typeof settings>;
