import { statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import * as v from 'valibot';
import { STANDARD_SIZE } from '../../../bench/bench.js';
import { CASES } from '../../../bench/cases.js';
import { reportText } from '../../../bench/report-text.js';
import { runBenchmark } from '../../../bench/run-benchmark.js';
import { HamtileError } from '../../errors.js';
import { integer, names, text } from '../../operations/options/option.js';
import { suggest } from '../../operations/options/suggest.js';
import type { Command } from '../command.js';
import { openDestination } from '../output/destination.js';
import { print } from '../output/standard-output.js';

const options = v.strictObject({
  skip: v.optional(names({ description: 'Cases to leave out.', value: 'CASE,...' }), []),
  size: v.optional(
    integer({ description: 'Sequences in the main workload. The others scale with it.' }, 1000, 100 * STANDARD_SIZE),
    STANDARD_SIZE,
  ),
  repeats: v.optional(integer({ description: 'Runs of each job, of which the median counts.' }, 1, 100), 3),
  tables: v.optional(
    text({ description: 'A folder of ready tables, such as mapseq.tsv, to use for generated ones.', value: 'FOLDER' }),
  ),
  scratch: v.optional(text({ description: 'Where files are kept while it runs.', value: 'FOLDER' })),
  output: v.optional(
    text({ description: 'Where the report goes as JSON.', short: 'o', value: 'FILE' }),
    'hamtile-bench.json',
  ),
});

const everyCase = Object.keys(CASES);
const standardCases = everyCase.filter((name) => CASES[name].standard);

export const benchCommand: Command<typeof options.entries> = {
  description: 'Time checked workloads on this machine, beside the peers that are on PATH.',
  operands: '[CASE...]',
  details: [
    'With no CASE, those marked * run. "all" runs every one.',
    ...Object.entries(CASES).map(
      ([name, { standard, description }]) => `${standard ? '*' : ' '} ${name.padEnd(12)} ${description}`,
    ),
  ],
  options,
  async run({ skip, output, scratch = tmpdir(), ...settings }, { operands }) {
    const chosen = chooseCases(operands, skip);
    for (const folder of [scratch, settings.tables]) {
      if (folder === undefined || statSync(folder, { throwIfNoEntry: false })?.isDirectory()) continue;
      throw new HamtileError('usage', `${folder} is not a folder. Check the path.`);
    }
    const destination = openDestination(output, []);
    const stop = new AbortController();
    for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => stop.abort());
    const log = (line: string): void => void process.stderr.write(`${line}\n`);
    const report = await runBenchmark(chosen, { ...settings, scratch, signal: stop.signal, log });
    await print(reportText(report));
    if (stop.signal.aborted) throw new HamtileError('input', 'The benchmark was stopped.');
    await destination.write([Buffer.from(`${JSON.stringify(report, null, 2)}\n`)]);
    if (report.failures.length > 0) throw new HamtileError('device', report.failures.join('\n'));
  },
};

function chooseCases(named: string[], skipped: string[]): string[] {
  const unknown = [...named, ...skipped].find((name) => name !== 'all' && !everyCase.includes(name));
  if (unknown !== undefined) {
    throw new HamtileError(
      'usage',
      `Unknown case "${unknown}".${suggest(unknown, everyCase)} See hamtile bench --help.`,
    );
  }
  const chosen =
    named.length === 0 ? standardCases : everyCase.filter((name) => named.includes(name) || named.includes('all'));
  return chosen.filter((name) => !skipped.includes(name));
}
