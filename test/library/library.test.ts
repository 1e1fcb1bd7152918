import { createReadStream, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import { Table, tableFromArrays } from 'apache-arrow';
import { describe, expect, test } from 'vitest';
import * as library from '../../src/index.js';
import { OPERATIONS } from '../../src/operations/registry.js';
import { KERNEL_ADAPTERS } from '../support/adapters.js';
import { runProgram, scratchFolder } from '../support/command.js';

const { cluster, count, distances, extract, HamtileError, match, pairs } = library;

const TEXT = 'barcode\tcount\nACGTACGT\t90\nACGTACGA\t2\nTTTTCCCC\t40\n';
const barcodes = tableFromArrays({ barcode: ['ACGTACGT', 'ACGTACGA', 'TTTTCCCC'], count: [90, 2, 40] });
const CLUSTERS = [
  [0, 'ACGTACGT', 92n, 2, 1],
  [1, 'TTTTCCCC', 40n, 1, 0],
];

const rowsOf = ({ table }: { table: Table }) => table.toArray().map((row) => row.toArray());

test('exports the operations, run and the error, and nothing else', () => {
  expect(Object.keys(library).sort()).toEqual(['HamtileError', 'run', ...Object.keys(OPERATIONS)].sort());
});

test.each([
  ['is split by group columns in another case', 'cell,seq\na,ACGT\nb,ACGT', 'Cell,seq\na,ACGT', 'exact unmatched', 0],
  ['of one unnamed column serves every group', 'a1,ACGT\nb1,ACGT', 'ACGT', 'exact exact', 0],
  ['without a header says that it is split', 'a1,ACGT\nb1,ACGT', 'a1,ACGT', 'exact unmatched', 1],
])('a reference %s', async (_, input, reference, statuses, warnings) => {
  const { table, summary } = await match(Buffer.from(input), { reference: Buffer.from(reference), groupBy: ['1'] });
  expect([...table.getChild('status')].join(' ')).toBe(statuses);
  expect(summary.warnings.filter((warning) => warning.includes('split into groups'))).toHaveLength(warnings);
});

test('takes tables, batches, paths, URLs, bytes, streams and lists of them', async () => {
  const path = join(scratchFolder(), 'barcodes.tsv');
  writeFileSync(path, TEXT);
  async function* reusingOneBuffer() {
    const buffer = new Uint8Array(1);
    for (const byte of Buffer.from(TEXT)) yield buffer.fill(byte);
  }
  const inputs = [
    barcodes,
    barcodes.batches[0],
    [barcodes.slice(0, 1), barcodes.slice(1)],
    path,
    pathToFileURL(path),
    gzipSync(TEXT),
    createReadStream(path),
    new Blob([TEXT]).stream(),
    reusingOneBuffer(),
  ];
  for (const result of await Promise.all(inputs.map((input) => cluster(input, { device: 'gpu' })))) {
    expect(result.table).toBeInstanceOf(Table);
    expect(rowsOf(result)).toEqual(CLUSTERS);
    expect(result.summary).toMatchObject({ rows: 3, count: 132, clusters: 2 });
  }
});

test('pairs, match and distances take a second input as an option', async () => {
  const known = tableFromArrays({ barcode: ['ACGTACGT'] });
  expect(rowsOf(await pairs(barcodes))).toEqual([['ACGTACGT', 'ACGTACGA', 1]]);
  expect(rowsOf(await pairs(barcodes, { against: known, distance: 0 }))).toEqual([['ACGTACGT', 'ACGTACGT', 0]]);
  const { table } = await match(barcodes, { reference: known });
  expect(table.getChild('status')?.toArray()).toEqual(['exact', 'unmatched', 'corrected']);
  const matrix = [];
  for await (const batch of (await distances(barcodes, { against: known })).batches)
    matrix.push(...batch.getChild('ACGTACGT'));
  expect(matrix).toEqual([0, 6, 1]);
});

test('extract and count go from reads to molecules', async () => {
  const reads = ['ACGTACGTAAAA', 'ACGTACGTAAAA', 'ACGTACGTAAAT', 'ACGTACGTGGGG'];
  const fastq = Buffer.from(reads.map((read, index) => `@r${index}\n${read}\n+\n${'I'.repeat(12)}\n`).join(''));
  const batches = [];
  for await (const batch of (await extract(fastq, { pattern: '(?<barcode>.{8})(?<umi>.{4})' })).batches)
    batches.push(batch);
  const table = new Table(batches);
  expect(table.getChild('umi')?.toArray()).toEqual(['AAAA', 'AAAA', 'AAAT', 'GGGG']);
  expect(rowsOf(await count(table))).toEqual([['ACGTACGT', 4n, 2n]]);
});

test.each([
  ['a misspelt option', () => cluster(barcodes, { distanse: 3 }), 'usage', 'Did you mean distance?'],
  ['a missing reference', () => match(barcodes, {}), 'usage', 'reference is required'],
  ['options that are a number', () => cluster(barcodes, 3), 'usage', 'must be an object'],
  ['plain objects', () => cluster([{ barcode: 'ACGT' }]), 'usage', 'must be an Arrow table'],
  ['a missing file', () => cluster('absent.tsv'), 'input', 'absent.tsv: cannot be read'],
])('rejects %s with a HamtileError', async (_, call, kind, message) => {
  const error = await call().catch((reason) => reason);
  expect(error).toBeInstanceOf(HamtileError);
  expect(error).toMatchObject({ kind, message: expect.stringContaining(message) });
});

test('reports progress, stops on a signal, and works afterwards', async () => {
  const stop = new AbortController();
  const onProgress = () => stop.abort(new Error('enough'));
  await expect(cluster(Buffer.from(TEXT), { signal: stop.signal, onProgress })).rejects.toThrow('enough');
  expect(rowsOf(await cluster(barcodes))).toEqual(CLUSTERS);
});

describe.each(KERNEL_ADAPTERS)('a program that has used %s', (name) => {
  test.each([
    ['ends by itself', '', 0],
    ['ends after a collection', 'gc(); await run(); gc();', 0],
    ['exits at once', 'process.exit(3);', 3],
    [
      'leaves a matrix half read',
      "await (await distances(bytes, { device: 'gpu' })).batches[Symbol.asyncIterator]().next();",
      0,
    ],
  ])('%s', async (_, ending, code) => {
    const script = `import { cluster, distances } from 'hamtile';
      const bytes = Buffer.from(${JSON.stringify(TEXT)});
      const run = () => cluster(bytes, { device: 'gpu' });
      console.log((await run()).table.numRows); ${ending}`;
    const words = ['--expose-gc', '--input-type=module', '-e', script];
    const result = await runProgram(process.execPath, words, { env: { HAMTILE_ADAPTER: name } });
    expect(result).toMatchObject({ code, stdout: '2\n', stderr: '' });
  });
});
