import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { table } from '../report-text.js';
import { Random } from '../workloads/random.js';
import type { Contestant } from './contestants.js';
import type { Scenario } from './scenarios.js';
import { type Score, score } from './score.js';
import { simulate } from './simulate.js';

/** One scenario's figures, summed over its seeds. */
export interface Outcome {
  name: string;
  barcodes: number;
  reads: number;
  /** For each contestant, its score, or why it has none. */
  scores: (Score | Error)[];
}

export async function runScenario(
  name: string,
  scenario: Scenario,
  seeds: number[],
  contestants: Contestant[],
  signal: AbortSignal,
): Promise<Outcome> {
  const scores: Outcome['scores'] = contestants.map(() => ({ invented: 0, missed: 0, miscounted: 0 }));
  const outcome = { name, barcodes: 0, reads: 0, scores };
  for (const seed of seeds) {
    const { counts, truth } = simulate(scenario, new Random(seed));
    outcome.barcodes += truth.size;
    for (const reads of truth.values()) outcome.reads += reads;
    for (const [index, contestant] of contestants.entries()) {
      const total = scores[index];
      if (total instanceof Error) continue;
      const folder = await mkdtemp(join(tmpdir(), 'hamtile-accuracy-'));
      try {
        const { invented, missed, miscounted } = score(
          await contestant.run({ scenario, counts, folder, signal }),
          truth,
        );
        total.invented += invented;
        total.missed += missed;
        total.miscounted += miscounted;
      } catch (error) {
        signal.throwIfAborted();
        scores[index] = error as Error;
      } finally {
        await rm(folder, { recursive: true, force: true });
      }
    }
  }
  return outcome;
}

/** Markdown tables with a row for each scenario and a column for each contestant, then the failures. */
export function accuracyText(outcomes: Outcome[], contestants: Contestant[]): string {
  const names = contestants.map(({ name }) => name);
  const tabulate = (size: 'barcodes' | 'reads', cell: (score: Score, outcome: Outcome) => string): string =>
    table(
      ['Scenario', `True ${size}`, ...names],
      outcomes.map((outcome) => [
        outcome.name,
        String(outcome[size]),
        ...outcome.scores.map((each) => (each instanceof Error ? 'failed' : cell(each, outcome))),
      ]),
    );
  const failures = outcomes.flatMap(({ name, scores }) =>
    scores.flatMap((each, index) =>
      each instanceof Error ? `${names[index]} failed on ${name}: ${each.message}` : [],
    ),
  );
  return `${[
    'Wrong barcodes: false + missed',
    tabulate('barcodes', ({ invented, missed }) => `${invented} + ${missed}`),
    'Count error: % of reads',
    tabulate('reads', ({ miscounted }, { reads }) => ((100 * miscounted) / reads).toFixed(3)),
    ...failures,
  ].join('\n\n')}\n`;
}
