import * as v from 'valibot';
import { METHODS, type MethodName } from '../../clustering/methods.js';
import { metricOptions } from '../../operations/options/engine-options.js';
import { tagOption } from '../../operations/options/molecule-options.js';
import { choice, decimal, integer, names, text, toggle } from '../../operations/options/option.js';

export const settingsSchema = v.strictObject({
  library: v.optional(
    names({ description: 'The libraries to use, earliest first. By default, those of V1, V2 and V3 that occur.' }),
  ),
  motif: v.optional(
    names({
      description: 'Your own libraries, as in V4=ACTGNNNNNNNNGAATTC, or with a regex.',
      value: 'NAME=MOTIF,...',
    }),
  ),
  strand: v.optional(
    choice({ description: 'Where to search for motifs, in the bases as a BAM file stores them.' }, [
      'forward',
      'reverse',
      'both',
    ]),
    'forward',
  ),
  cell: v.optional(tagOption('Where aligned reads have their cell.').wrapped, 'CB'),
  umi: v.optional(tagOption('Where aligned reads have their UMI.').wrapped, 'UB'),
  tagDistance: v.optional(integer({ description: "Merge a cell's tags that are this close." }, 0, 8), 0),
  tagMethod: v.optional(
    choice({ description: 'How neighbouring tags are merged.' }, Object.keys(METHODS) as MethodName[]),
    'directional',
  ),
  tagMetric: metricOptions.metric,
  minUmis: v.optional(integer({ description: 'The UMIs that make a tag present in a cell.' }, 1), 2),
  minTags: v.optional(integer({ description: 'Leave out cells with fewer tags of a library.' }, 1, 10_000), 2),
  maxTags: v.optional(integer({ description: 'Leave out cells with more tags of a library.' }, 1, 10_000), 20),
  jaccard: v.optional(
    decimal({ description: 'Link cells whose similarity is above this.', value: 'SHARE' }, 0, 1),
    0.7,
  ),
  jaccardInclusive: toggle({ description: 'Also link cells whose similarity equals --jaccard.' }),
  perSample: toggle({ description: 'Never link cells of different samples.' }),
  similarity: toggle({ description: 'Also write every linked pair of cells, with its similarity.' }),
  colourBy: v.optional(
    text({ description: 'The column of --metadata or --samples that colours cells in the report.', value: 'NAME' }),
  ),
  stackBy: v.optional(text({ description: 'The column that gives the bars of clone sizes.', value: 'NAME' }), 'sample'),
  showClones: v.optional(
    names({ description: 'The clones to draw, as in V1_2. By default, the largest lineages.', value: 'CLONE,...' }),
  ),
});

export type Settings = v.InferOutput<typeof settingsSchema>;
