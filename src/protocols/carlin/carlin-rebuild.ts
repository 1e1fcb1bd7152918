import * as v from 'valibot';
import { HamtileError } from '../../errors.js';
import type { Source } from '../../formats/source.js';
import { facts } from '../../report/blocks.js';
import { lastPart } from '../bulk/samples.js';
import { Faults } from '../faults.js';
import type { Protocol } from '../protocol.js';
import type { Run } from '../run.js';
import { type Cell, tableOfRows } from '../tables.js';
import { wholeText } from '../whole-bytes.js';
import { alleleChart } from './allele-charts.js';
import { gappedRows } from './alleles/columns.js';
import { applyEdits, formatEdits, parseEdits } from './alleles/edits.js';
import { chooseArray, type TargetArray } from './array.js';
import { type ArrayName, BUILT_IN_ARRAYS } from './built-in-arrays.js';
import { ANNOTATIONS_FILE, RESULTS_FILE } from './outputs.js';
import { arrayOfResults } from './results-text.js';
import { filesOfRuns, RUN_DEPTH } from './run-files.js';
import { type RebuiltAllele, rebuild } from './sample-result.js';
import { arrayInputs, arrayOption } from './settings.js';

const MAX_BYTES = 256e6;
const BYTES_PER_ALLELE = 1500;
const HEADER = /^(allele|annotation)s?$/i;

const settings = v.strictObject({ array: arrayOption });

export const carlinRebuild: Protocol<typeof settings.entries> = {
  name: 'carlin-rebuild',
  description: 'CARLIN: rebuild the sequences of alleles from their annotations.',
  input: `text with an allele on each line, such as ${ANNOTATIONS_FILE}, or the folders of carlin runs.`,
  subfolderDepth: RUN_DEPTH,
  extraInputs: arrayInputs,
  settings,
  async run(run, given) {
    const array = await arrayOfRuns(run, given.array);
    const { reference } = array;
    const faults = new Faults();
    const alleles: RebuiltAllele[] = [];
    for (const source of filesOfRuns(run.inputs.input, ANNOTATIONS_FILE)) {
      const lines = await readAnnotations(source);
      if (lines.length === 0) run.warn(`${source.name}: the file has no alleles.`);
      run.heap.require(BYTES_PER_ALLELE * lines.length, `${source.name}: rebuilding its alleles`);
      for (const { place, annotation } of lines) {
        try {
          alleles.push(rebuild(array, formatEdits(parseEdits(annotation, reference, place), reference)));
        } catch (error) {
          if (!(error instanceof HamtileError)) throw error;
          faults.add('', error.message);
        }
      }
    }
    faults.throwIfAny();
    function* rows(): Generator<Cell[]> {
      for (const { annotation, intactSites, sequence, edits } of alleles) {
        yield [annotation, intactSites, sequence, ...gappedRows(applyEdits(edits, reference), reference)];
      }
    }
    await run.writeTable(
      'alleles.tsv',
      tableOfRows(['allele', 'intact_sites', 'sequence', 'aligned_read', 'aligned_reference'], rows()),
    );
    run.summary.rows = run.summary.count = alleles.length;
    const numbered = alleles.map((allele, index) => ({ ...allele, label: String(index + 1) }));
    run.report(
      'Alleles',
      facts({ Array: array.definition.name, Alleles: alleles.length }),
      alleleChart(array, numbered, 'Row'),
    );
  },
};

/** Most annotations are valid in any array, where they spell other sequences. So a run's folder has the say. */
async function arrayOfRuns(run: Run, given: ArrayName | undefined): Promise<TargetArray> {
  const named: { file: string; name: string }[] = [];
  for (const source of run.inputs.input) {
    if (lastPart(source.name) !== RESULTS_FILE || !('chunks' in source)) continue;
    const name = arrayOfResults(await wholeText(source, MAX_BYTES, "a run's results"));
    if (name) named.push({ file: source.name, name });
  }
  const builtIn = (Object.keys(BUILT_IN_ARRAYS) as ArrayName[]).find((name) => name === named[0]?.name);
  const array = await chooseArray(run, given ?? (run.inputs.arrayFile?.length ? undefined : builtIn));
  const other = named.find(({ name }) => name !== array.definition.name);
  if (!other) return array;
  const cause = `this run is of the array "${other.name}", and not "${array.definition.name}"`;
  throw new HamtileError('input', `${other.file}: ${cause}. Name its array with --array or --array-file.`);
}

/** Spreadsheets add quotes, and separators for empty cells. */
async function readAnnotations(source: Source): Promise<{ place: string; annotation: string }[]> {
  const text = 'chunks' in source ? await wholeText(source, MAX_BYTES, 'a list of annotations') : '\0';
  if (text.includes('\0')) {
    throw new HamtileError(
      'input',
      `${source.name}: this is not plain text. Save it as such, with an allele on each line.`,
    );
  }
  const lines = text.split(/\r\n?|\n/).flatMap((line, index) => {
    const annotation = (line.replace(/#.*/, '').match(/[^\s,;"]+/g) ?? []).join(',');
    return annotation === '' ? [] : { place: `${source.name} line ${index + 1}`, annotation };
  });
  if (lines[0]?.annotation.startsWith('sample,array,allele,')) {
    throw new HamtileError('input', `${source.name}: this is a run's table of alleles. Give the run's folder.`);
  }
  return HEADER.test(lines[0]?.annotation ?? '') ? lines.slice(1) : lines;
}
