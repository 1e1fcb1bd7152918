import { GENE_TAGS } from '../../alignments/genes.js';
import { HamtileError } from '../../errors.js';
import type { StartedTable } from '../../formats/read-tables.js';
import { TAG_NAME } from '../../formats/reads/formats.js';
import type { CountOptions } from '../count.js';
import { chooseColumns, findColumn, findGroups, listNames } from '../input/choose-columns.js';

/** Positions in a table's schema. */
export interface CountColumns {
  /** The groups, and then the feature. */
  keys: number[];
  umi: number | null;
}

// The names that are looked for, best first. Tags are matched exactly, and other names in any case.
const UMI = ['umi', 'UB', 'RX', 'UR'];
const SAMPLE = ['sample', 'sample_id', 'sample_name'];
const CELL = ['cell', 'cell_barcode', 'cell_id', 'CB'];
const FEATURE = ['feature', 'gene', 'gene_id', ...GENE_TAGS, 'tag', 'barcode'];

/** The SAM tags that the options name. */
export function tagsToCount({ feature, umi }: CountOptions): string[] {
  return [feature ?? '', umi ?? ''].filter((name) => TAG_NAME.test(name));
}

/** Takes the columns that the options name, and finds the others. `fields` were cut from the reads, and come first. */
export function chooseCountColumns(table: StartedTable, fields: string[], options: CountOptions): CountColumns {
  const names = table.schema.fields.map(({ name }) => name);
  const given = (name: string | undefined, flag: string): number | undefined =>
    name === undefined || (name === 'none' && flag !== '--feature') ? undefined : findColumn(table, name, flag);
  const givenGroups =
    options.groupBy &&
    findGroups(
      table,
      options.groupBy.filter((name) => name !== 'none'),
    );
  const [givenUmi, givenFeature] = [given(options.umi, '--umi'), given(options.feature, '--feature')];
  const taken = new Set([givenUmi, givenFeature, ...(givenGroups ?? [])]);
  const find = (wanted: string[]): number | undefined => {
    const plain = names.map((name) =>
      name
        .trim()
        .toLowerCase()
        .replace(/[\s.-]+/g, '_'),
    );
    const found = wanted.map((name) => (TAG_NAME.test(name) ? names : plain).indexOf(name));
    const index = found.find((at) => at >= 0 && !taken.has(at));
    taken.add(index);
    return index;
  };
  const umi = options.umi === undefined ? find(UMI) : givenUmi;
  const groups = givenGroups ?? [find(SAMPLE), find(CELL)].filter((index) => index !== undefined);
  const cutOut = fields.filter(
    (field) => !['umi', 'cell', 'sample'].includes(field) && !taken.has(names.indexOf(field)),
  );
  const cutFeature = cutOut.includes('barcode') ? 'barcode' : cutOut[0];
  const feature =
    givenFeature ??
    (cutFeature === undefined ? find(FEATURE) : names.indexOf(cutFeature)) ??
    otherFeature(
      table,
      names.filter((_, index) => !givenGroups?.includes(index)),
      names.filter((_, index) => taken.has(index)),
    );
  if (umi === undefined && (options.value === 'molecules' || options.distance !== undefined)) {
    const way = 'Name their column with --umi, or cluster barcodes with --barcode-distance';
    throw new HamtileError('input', `${table.name}: there are no UMIs among ${listNames(names)}. ${way}.`);
  }
  return { keys: [...groups.filter((index) => index !== feature), feature], umi: umi ?? null };
}

/** With no barcode or gene, reads are counted by their cell, else by their bases; a table by its column of DNA. */
function otherFeature(table: StartedTable, free: string[], groupBy: string[]): number {
  const names = table.schema.fields.map(({ name }) => name);
  const isAligned = names.includes('cigar');
  const wanted = ['cell', 'sequence', 'sample'].find((name) => free.includes(name));
  if (table.roles && !isAligned && wanted) return names.indexOf(wanted);
  try {
    if (!table.roles) return chooseColumns(table, table.firstBatch, { groupBy, countColumn: 'none' }, []).sequence;
  } catch (error) {
    if (!(error instanceof HamtileError)) throw error;
  }
  const choices = listNames(
    isAligned ? names.filter((name) => TAG_NAME.test(name) || /^(reference|sequence)$/.test(name)) : names,
  );
  throw new HamtileError('input', `${table.name}: it is unclear what to count. Set --feature to one of ${choices}.`);
}
