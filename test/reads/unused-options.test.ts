import { expect, test } from 'vitest';
import { fastq, file, run } from './support.js';

const TABLE = 'barcode\th\nACGTACGT\tx\nACGTACGA\tx\n';
const READS = fastq(['ACGTACGT', 'ACGTACGA']);
const unused = async (operation, input, options) =>
  (await run(operation, input, options)).summary.warnings.flatMap(
    (line) => /^(\S+) has no effect/.exec(line)?.[1] ?? [],
  );

test.each([
  ['cluster', TABLE, { ratio: 3 }, ['--ratio']],
  ['cluster', TABLE, { ratio: 3, method: 'directional', delimiter: 'tab', header: 'yes' }, []],
  [
    'cluster',
    TABLE,
    { worksheet: '1', tags: ['CB'], qualityEncoding: 'phred64' },
    ['--worksheet', '--quality-encoding', '--tags'],
  ],
  ['cluster', TABLE, { decimalMark: 'comma', mates: 'none' }, ['--decimal-mark', '--mates']],
  ['pairs', READS, { delimiter: 'tab', skipLines: 1, qualityEncoding: 'phred33' }, ['--delimiter', '--skip-lines']],
  ['pairs', [file('a', READS), file('b', TABLE)], { delimiter: 'tab' }, []],
  [
    'count',
    TABLE,
    { method: 'greedy', barcodeMethod: 'greedy', ratio: 3 },
    ['--method', '--barcode-method', '--ratio'],
  ],
  ['count', TABLE, { metric: 'levenshtein', column: 'barcode' }, ['--metric', '--column']],
  ['count', TABLE, { barcodeDistance: 1, ratio: 3, metric: 'levenshtein' }, []],
  ['convert', READS, { device: undefined, keepHeaderLines: true, header: 'no' }, ['--keep-header-lines', '--header']],
])('%s warns of the options that change nothing (case %#)', async (operation, input, options, flags) => {
  expect(await unused(operation, input, options)).toEqual(flags);
});

test.each([
  ['pairs', { againstColumn: 'x' }, '--against-column adjusts --against'],
  ['cluster', { filterOn: ['R1'] }, '--filter-on adjusts a filter'],
  ['cluster', { leftFlank: 'ACG', flankIndels: true }, '--flank-indels adjusts --flank-errors'],
  ['cluster', { flankErrors: 0 }, 'There are no flanks'],
  ['cluster', { groupBy: ['h', 'h'] }, '--group-by names the column "h" twice'],
  ['count', { groupBy: ['h', '2'] }, '--group-by names the column "h" twice'],
])('%s refuses %j', async (operation, options, message) => {
  await expect(run(operation, TABLE, options)).rejects.toMatchObject({
    kind: 'usage',
    message: expect.stringContaining(message),
  });
});
