import { HamtileError } from '../../errors.js';
import { suggest } from '../../operations/options/suggest.js';
import type { Protocol } from '../protocol.js';

const FIELDS = ['vbc_read', 'spikeseq', 'libtag', 'umi', 'ssi'];

/** Keys whose meaning depends on their section of mapseq.conf. */
const BY_SECTION = new Map([
  ['fastq.min_reads', 'aggregate_min_reads'],
  ['collapse.min_reads', 'collapse_min_reads'],
]);

/** Sections about the lab's aligners, its plots and its other tools. */
const OTHER_SECTIONS = ['project', 'bowtie', 'bowtie2', 'plots', 'qpcr', 'viruslib'];

/** Keys that steer how the original computes and what it logs, keys that it repeats, and those of refused features. */
const WITHOUT_EFFECT = new RegExp(
  `^(${[
    '.*\\.(dask_temp|use_dask|chunksize|\\w+_interval)',
    'fastq\\.(write_each|aggregate_by_source|drop_sampleinfo_columns|(drop_)?filter_column)',
    'collapse\\.(tool|library|n_bases|max_distance|seq_length|max_recursion)',
    'split\\.r?rtag_(st|end)',
    'readfilter\\.\\w+_(seq|regex)',
    'vbctable\\.test_params',
    'matrices\\.(clustermap_\\w+|include_controls)',
  ].join('|')})$`,
);

/** Switches of the original that hamtile does not have. */
const MUST_BE_OFF = ['filter_by_non_dominant', 'drop_mismatch', 'merge_samples'];

/** Reads the keys of the lab's mapseq.conf, and `fields` as an object of ranges. Most keys are ours as they stand. */
export const translate: Protocol['translate'] = ({ section, key: written, value }, warn) => {
  const key = written.toLowerCase();
  if (key === 'fields') return fieldRanges(value);
  if (section === '') return undefined;
  const full = `${section.toLowerCase()}.${key}`;
  if (OTHER_SECTIONS.includes(section.toLowerCase()) || WITHOUT_EFFECT.test(full)) {
    if (full === 'collapse.tool' && value !== 'bowtie') {
      warn(`barcodes are linked by exact Hamming distance, so results can differ from those of ${value}.`);
    }
    return {};
  }
  if (MUST_BE_OFF.includes(key)) {
    if (/^(false|no|off|0)$/i.test(String(value))) return {};
    throw new HamtileError('usage', `hamtile cannot follow ${key} = ${value}. Set it to False.`);
  }
  if (key === 'ssifile') return { ssi: value };
  // The original takes this switch from [vbcfilter] alone.
  if (full === 'readtable.include_lone' || full === 'vbctable.include_lone') return {};
  return { [BY_SECTION.get(full) ?? written.replace(/_st$/, '_start')]: value };
};

function fieldRanges(fields: unknown): Record<string, unknown> {
  const example = 'as in "fields": {"umi": [32, 44]}';
  if (typeof fields !== 'object' || fields === null) throw new HamtileError('usage', `Give ranges, ${example}.`);
  const ranges = Object.entries(fields).flatMap(([name, range]) => {
    if (!FIELDS.includes(name)) throw new HamtileError('usage', `unknown field ${name}.${suggest(name, FIELDS)}`);
    if (!Array.isArray(range) || range.length !== 2) {
      throw new HamtileError('usage', `the field ${name} needs a start and an end, ${example}.`);
    }
    return [
      [`${name}_start`, range[0]],
      [`${name}_end`, range[1]],
    ];
  });
  return Object.fromEntries(ranges);
}
