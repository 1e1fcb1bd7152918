import { expect, test } from 'vitest';
import { fastq, file, run, seeded } from './support.js';

const { text } = seeded(3);
const reads = (make: () => string) => Array.from({ length: 40 }, make);
const FLANKED = reads(() => `${text(6)}GGTACCTTAG${text(20)}`);
const LONG = reads(() => text(75));

async function warnings(input, options = {}, operation = 'cluster') {
  return (await run(operation, input, options)).summary.warnings.filter((line) => line.includes('whole reads'));
}

test('warns once of raw reads that are long or share a flank, and names the flags that cut them', async () => {
  expect(await warnings(fastq(FLANKED))).toEqual([
    expect.stringMatching(/^reads.fq: .* GGTACCTTAG from base 7 on.*--read-structure.*--left-flank.*--pattern/),
  ]);
  const lanes = [file('a.fq', fastq(LONG)), file('b.fq', fastq(LONG))];
  expect(await warnings(lanes, { mates: 'none', minQuality: 10 }, 'pairs')).toEqual([
    expect.stringContaining('about 75 bases'),
  ]);
});

test.each([
  ['bare barcodes with short spacers', fastq(reads(() => `${text(5)}AA${text(5)}TT${text(16)}`)), {}],
  ['one clone', fastq(reads(() => 'ACGTTGCAACGTTGCAACGT')), {}],
  ['FASTA', LONG.map((bases) => `>r\n${bases}\n`).join(''), {}],
  ['a list', LONG.join('\n'), {}],
  ['reads that are asked for', fastq(LONG), { column: 'sequence' }],
  ['reads that are cut', fastq(LONG), { readStructure: ['8M+T'] }],
])('does not warn of %s', async (_, input, options) => {
  expect(await warnings(input, options)).toEqual([]);
});
