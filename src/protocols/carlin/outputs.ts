import { textAt, textFromStrings } from '../../formats/columns/text-column.js';
import { formulaPattern, guardFormulas } from '../../formats/delimited/formula-guard.js';
import type { Run } from '../run.js';
import { type Cell, tableOfRows } from '../tables.js';
import { CHANCE_COLUMNS, chanceCells } from './bank/model.js';
import type { CalledTags } from './call-sample.js';
import type { Unit } from './layout.js';
import { resultsText } from './results-text.js';
import { type SampleResult, statusOf } from './sample-result.js';

export const ALLELES_FILE = 'alleles.tsv';
export const ANNOTATIONS_FILE = 'AlleleAnnotations.txt';
export const RESULTS_FILE = 'Results.txt';
const LINES_AT_ONCE = 4096;

/** The files of one sample, in the formats of the original pipeline. */
export async function writeSample(run: Run, sample: SampleResult, array: string, unit: Unit): Promise<void> {
  const { folder, alleles, tags } = sample;
  const nameOf = (tag: number): string =>
    unit === 'sequence' ? asCsvCell(textAt(tags.names, tag)) : textAt(tags.names, tag);
  function* lines(lineOf: (allele: SampleResult['alleles'][number]) => string): Generator<string> {
    for (let from = 0; from < alleles.length; from += LINES_AT_ONCE) {
      yield `${alleles
        .slice(from, from + LINES_AT_ONCE)
        .map(lineOf)
        .join('\n')}\n`;
    }
  }
  await run.writeFile(
    folder + ANNOTATIONS_FILE,
    lines(({ annotation }) => annotation),
  );
  await run.writeFile(
    `${folder}AlleleColonies.txt`,
    lines((allele) => allele.tags.map(nameOf).join(',')),
  );
  await run.writeFile(folder + RESULTS_FILE, resultsText(sample, array, unit));
}

/** The tables of all samples together. */
export async function writeTables(
  run: Run,
  samples: SampleResult[],
  array: string,
  unit: Unit,
  hasBank: boolean,
): Promise<void> {
  const write = (
    file: string,
    columns: string[],
    rowsOf: (sample: SampleResult) => Iterable<Cell[]>,
  ): Promise<number> => {
    function* rows(): Generator<Cell[]> {
      for (const sample of samples) for (const row of rowsOf(sample)) yield [sample.name, ...row];
    }
    return run.writeTable(file, tableOfRows(['sample', ...columns], rows()));
  };
  const columns = ['array', 'allele', 'count', 'reads', 'intact_sites', ...(hasBank ? CHANCE_COLUMNS : []), 'sequence'];
  await write(ALLELES_FILE, columns, ({ alleles }) =>
    alleles.map(({ annotation, tags, reads, intactSites, chances, sequence }) => [
      ...[array, annotation, tags.length, reads, intactSites],
      ...(hasBank ? chanceCells(chances) : []),
      sequence,
    ]),
  );
  const called = ['reads', 'allele', 'status'];
  if (unit === 'sequence') {
    await write('sequences.tsv', ['name', ...called], function* ({ calls, rejected }) {
      yield* tagRows(calls.umis, calls.annotations);
      for (const [name, reason] of rejected) yield [name, null, null, reason];
    });
    return;
  }
  if (unit === 'cell')
    await write('cells.tsv', ['cell', ...called], ({ tags, calls }) => tagRows(tags, calls.annotations));
  await write('molecules.tsv', [...(unit === 'cell' ? ['cell'] : []), 'umi', ...called], function* ({ calls }) {
    const { umis, cells, annotations } = calls;
    let umi = 0;
    for (const row of tagRows(umis, annotations)) yield cells ? [textAt(cells.names, umis.cell[umi++]), ...row] : row;
  });
}

function* tagRows({ names, reads, outcomes }: CalledTags, annotations: string[]): Generator<Cell[]> {
  for (let tag = 0; tag < reads.length; tag++) {
    const outcome = outcomes[tag];
    yield [textAt(names, tag), reads[tag], outcome < 0 ? null : annotations[outcome], statusOf(outcome)];
  }
}

function asCsvCell(name: string): string {
  const pattern = formulaPattern(',', 'name');
  const guarded = pattern ? textAt(guardFormulas(textFromStrings([name]), pattern), 0) : name;
  return /[",]/.test(guarded) ? `"${guarded.replaceAll('"', '""')}"` : guarded;
}
