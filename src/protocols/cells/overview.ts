import { rowSums } from '../../cells/molecule-matrix.js';
import { COUNTED, FATES } from '../../cells/read-labels.js';
import { reasonEntries } from '../../drop-reasons.js';
import type { Block } from '../../report/blocks.js';
import { table } from '../../report/blocks.js';
import { sampleAgainstSample } from '../../report/common-charts.js';
import type { Summary } from '../../summary.js';
import { emptySummary, recordDropped } from '../../summary.js';
import { total } from '../bulk/sequence-counts.js';
import type { Run } from '../run.js';
import type { Cell } from '../tables.js';
import { tableOfRows } from '../tables.js';
import type { Counts } from './count-sample.js';

const MOST_SAMPLES_SHOWN = 24;

/** Gathers the samples into the run's summary, samples.tsv and the report. */
export class Overview {
  readonly #run: Run;
  readonly #shown: string[];
  readonly #rows: Record<string, Cell>[] = [];
  readonly #profiles: { name: string; byGene: Map<string, number> }[] = [];

  /** `shown` are the columns of samples.tsv that the report repeats. */
  constructor(run: Run, shown: string[]) {
    [this.#run, this.#shown] = [run, shown];
  }

  add(name: string, counts: Counts, tally: Summary, figures: Record<string, Cell>, blocks: Block[]): void {
    const { summary } = this.#run;
    summary.rows = summary.count += tally.rows;
    for (const [reason, amount] of reasonEntries(tally.dropped))
      recordDropped(summary, reason, amount.rows, amount.count);
    this.#rows.push({ sample: name, ...figures });
    this.#profiles.push({ name, byGene: geneTotals(counts) });
    if (this.#rows.length <= MOST_SAMPLES_SHOWN) this.#run.report(name, blocks);
  }

  async finish(): Promise<void> {
    const [run, rows, profiles] = [this.#run, this.#rows, this.#profiles];
    const [columns, values] = [Object.keys(rows[0]), rows.map((row) => Object.values(row))];
    await run.writeTable('samples.tsv', tableOfRows(columns, values));
    const [cells, molecules] = ['cells', 'molecules'].map((key) => total(rows.map((row) => Number(row[key]))));
    const isCounted = rows.some((row) => row.molecules !== null);
    Object.assign(run.summary, { samples: rows.length, cells, ...(isCounted && { molecules }) });
    if (rows.length === 1) return;
    const genes = [...new Set(profiles.flatMap(({ byGene }) => [...byGene.keys()]))];
    const compared = profiles.map(({ name, byGene }) => ({ name, counts: genes.map((gene) => byGene.get(gene) ?? 0) }));
    const overview = table(
      { title: 'Samples' },
      this.#shown.map((column) => column.replaceAll('_', ' ')),
      rows.map((row) => this.#shown.map((column) => row[column])),
    );
    run.sections.unshift({
      title: 'All samples',
      blocks: [overview, ...sampleAgainstSample(compared, { unit: 'Molecules', item: 'gene' })],
    });
  }
}

/** Every read is counted, or dropped for one reason. `before` are those that never reached the aligner. */
export function accountFor({ rejected, fates }: Counts, before: Summary['dropped']): Summary {
  const tally = { ...emptySummary(''), dropped: { ...before } };
  const lost = FATES.filter((fate) => fate !== 'counted').map((fate, index) => [fate, total(fates[index])] as const);
  for (const [reason, reads] of [...reasonEntries(rejected), ...lost]) recordDropped(tally, reason, reads, reads);
  tally.rows = total(fates[COUNTED]) + total(Object.values(tally.dropped).map(({ rows }) => rows));
  return tally;
}

function geneTotals({ matrix }: Counts): Map<string, number> {
  const sums = rowSums(matrix);
  return new Map(matrix.features.map(({ id }, row) => [id, sums[row]]));
}
