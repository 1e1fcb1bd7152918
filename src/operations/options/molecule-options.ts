import * as v from 'valibot';
import { readAnnotation } from '../../alignments/annotation.js';
import { type GeneAssigner, GenesFromTags } from '../../alignments/genes.js';
import { GenesFromExons, STRANDEDNESS } from '../../alignments/genes-from-exons.js';
import type { ClusterUmis } from '../../alignments/umis.js';
import { METHODS } from '../../clustering/methods.js';
import { HamtileError } from '../../errors.js';
import type { AlignmentHeader } from '../../formats/reads/alignment-table.js';
import { TAG_NAME } from '../../formats/reads/formats.js';
import type { Source } from '../../formats/source.js';
import type { Monitor } from '../../progress.js';
import { range } from '../../sequences/arrays.js';
import { MAX_LENGTH } from '../../sequences/packed.js';
import type { Summary } from '../../summary.js';
import type { EngineRun } from '../engine/engine-run.js';
import { METHOD_NAMES, metricOptions, ratioOption } from './engine-options.js';
import { choice, integer, text } from './option.js';

/** `unique` merges nothing. */
export const UMI_METHODS = [...METHOD_NAMES, 'unique'] as const;

/** A SAM tag, or one of `words`. */
export function tagOption(
  description: string,
  ...words: string[]
): v.OptionalSchema<v.GenericSchema<string, string>, undefined> {
  const isValid = (value: string): boolean => TAG_NAME.test(value) || words.includes(value);
  const way = `Give ${['a tag of two characters', ...words].join(', or ')}.`;
  return v.optional(v.pipe(text({ description, value: 'TAG' }), v.check(isValid, way)));
}

/** Where aligned reads keep their UMI and cell barcode. */
export const labelOptions = {
  umi: tagOption(
    'Where aligned reads have their UMI: a tag, "name" or "none". By default it is found.',
    'name',
    'none',
  ),
  cell: tagOption(
    'Where they have their cell: a tag, "name" or "none". By default it is used if found.',
    'name',
    'none',
  ),
  namePattern: v.optional(
    text({ description: "A regular expression for the read's name, with the groups umi and cell.", value: 'REGEX' }),
  ),
};

/** How UMIs become molecules, apart from the method. */
export const umiOptions = {
  distance: v.optional(integer({ description: 'UMIs this close are neighbours.', short: 'd' }, 0, MAX_LENGTH), 1),
  metric: metricOptions.metric,
  ratio: ratioOption,
};

/** Where the gene of an aligned read comes from. */
export const geneOptions = {
  geneTag: tagOption('The tag of genes, where there is no annotation. By default it is found.'),
  strandedness: v.optional(
    choice({ description: 'Whether a read, or read 1 of a pair, lies the same way as its gene.' }, STRANDEDNESS),
    'forward',
  ),
  featureType: v.optional(
    text({
      description: "The annotation's features that make up a gene, such as gene to count introns too.",
      value: 'TYPE',
    }),
    'exon',
  ),
};

export type UmiOptions = v.InferOutput<v.ObjectSchema<typeof umiOptions, undefined>> & {
  method: (typeof UMI_METHODS)[number];
};
export type GeneOptions = v.InferOutput<v.ObjectSchema<typeof geneOptions, undefined>>;

export function umiClustering(run: EngineRun, { method, distance, metric, ratio }: UmiOptions): ClusterUmis {
  if (method === 'unique' || distance === 0) return async (set) => ({ labels: range(set.size) });
  const rules = { metric, distance, wildcard: false, bothStrands: false };
  return (set) =>
    run.stage('search', () => METHODS[method](set, run.search, { rules, ratio, maxEntries: run.maxEntries }));
}

/** Reads the annotation, if there is one, so that its faults show before any reads are aligned or waited for. */
export async function prepareGenes(
  annotations: Source[],
  { geneTag, strandedness, featureType, largestOverlap }: GeneOptions & { largestOverlap?: boolean },
  summary: Summary,
  monitor: Monitor,
  read = readAnnotation,
): Promise<(header: AlignmentHeader) => GeneAssigner> {
  if (annotations.length === 0) return () => new GenesFromTags(geneTag);
  if (geneTag) throw new HamtileError('usage', 'Genes come either from --annotation or from --gene-tag. Keep one.');
  const annotation = await read(annotations, summary, monitor, featureType);
  return (header) => new GenesFromExons(annotation, header, strandedness, largestOverlap);
}
