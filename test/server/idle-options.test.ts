import { expect, test } from 'vitest';
import { cluster, count, dedup } from '../../src/index.js';
import { read, sortedBam } from '../cells/support.js';
import { hamtile } from '../support/command.js';
import { sharedServer } from '../support/server.js';
import { TABLE } from './inputs.js';

const server = sharedServer();
const RATIO = '--ratio has no effect: only the method directional uses it.';
const UMIS = Buffer.from('barcode\tumi\nACGTACGT\tAAAA\n');

test.each([2, 3])('a ratio of %i without directional earns one warning, by every way in', async (ratio) => {
  const job = await server.reaches(await server.submit(`cluster?ratio=${ratio}`, TABLE), { state: 'done' });
  const reply = await (await server.post(`/v1/cluster?ratio=${ratio}`, TABLE)).json();
  for (const { summary } of [job, reply, await cluster(Buffer.from(TABLE), { ratio })]) {
    expect(summary.warnings).toEqual([RATIO]);
  }
  for (const where of [[], ['--server', server.url]]) {
    const words = ['cluster', '-', '-q', `--ratio=${ratio}`, '--format=json', ...where];
    const { stdout, stderr } = await hamtile(words, { input: TABLE });
    expect([stderr, JSON.parse(stdout).summary.warnings]).toEqual([`warning: ${RATIO}\n`, [RATIO]]);
  }
});

const idleFlags = ({ summary }) => summary.warnings.flatMap((line) => /^(\S+) has no effect/.exec(line)?.[1] ?? []);

test.each([
  [{ ratio: 2 }, []],
  [{ ratio: 2, method: 'greedy', barcodeMethod: 'directional' }, ['--ratio', '--barcode-method']],
  [{ ratio: 2, method: 'greedy', barcodeDistance: 1 }, []],
])('count with %j warns of %j', async (options, flags) => {
  expect(idleFlags(await count(UMIS, options))).toEqual(flags);
});

test.each([
  [{ distance: 2, maxClip: 5, ignoreTemplateLength: true, ratio: 2 }, []],
  [{ method: 'unique', distance: 1, metric: 'levenshtein' }, ['--distance', '--metric']],
  [{ geneTag: 'GX', maxClip: 5, ignoreTemplateLength: false }, ['--max-clip']],
])('dedup with %j warns of %j', async (options, flags) => {
  const result = await dedup(sortedBam([read('a_AAAA', 9, { tags: ['GX:Z:G0'] })]), options);
  for await (const _ of result.chunks);
  expect(idleFlags(result)).toEqual(flags);
});

test.each([
  ['tsv', 'warning: --fields-in has no effect: the result is not written as fasta or fastq.\n'],
  ['fastq', ''],
])('--fields-in is judged by the format, here %s', async (format, warning) => {
  const words = ['extract', '-', '-q', '--read-structure=2M+T', '--fields-in=tags', `--format=${format}`];
  expect((await hamtile(words, { input: '@a\nACGT\n+\nIIII\n' })).stderr).toBe(warning);
});
