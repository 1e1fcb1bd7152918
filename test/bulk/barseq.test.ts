import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { distance } from 'fastest-levenshtein';
import { expect, test } from 'vitest';
import { Random } from '../../bench/workloads/random.js';
import { alignmentScore } from '../../src/protocols/barseq/aligner.js';
import { editsToFit } from '../../src/protocols/barseq/edits-to-fit.js';
import { bench, droppedOf, fastq, recordsOf, redone, times } from './support.js';

const A = 'ACGTTGCAAGGCTTAACCGT';
/** Two mismatches from A, and BETWEEN is one from each. */
const B = 'TCGTTGCAAGGCTTAACCGA';
const BETWEEN = 'TCGTTGCAAGGCTTAACCGT';
const C = 'GATTACAGGATCCTAGCATG';
const D = 'CCATGGTACGCGATATCAGA';
const READS = fastq([
  ...times(30, A),
  ...times(10, B),
  ...times(2, BETWEEN),
  'ACGTTGCAAGTCTTAACCGT',
  // C with a deletion: 95. D with one mismatch, and with four: 80.
  ...times(12, C),
  ...times(3, 'GATTACAGGTCCTAGCATGA'),
  ...times(2, 'CCATGGTACGCGATTTCAGA'),
  ...times(4, 'CCATGGTAGGGGTTATGAGA'),
  'TTTTTTTTTTTTTTTTTTTT',
]);
const BARCODES = `a\t${A}\nb\t${B}\nc\t${C}\nd\t${D}\nabsent\tGGGGGGGGGGCCCCCCCCCC\n`;

function experiment() {
  const tools = bench('barseq');
  const [input, reference] = [tools.write('het.fastq', READS), tools.write('HET.txt', BARCODES)];
  const column = (name) => recordsOf(tools.text('het.tabulate.tsv')).map((row) => Number(row[name]));
  return { ...tools, input, reference, column };
}

test('counts are split between cores by weight, and each barcode says where its counts came from', async () => {
  const { go, input, reference, column, lines } = experiment();
  const summary = await go(input, { reference, clusterCandidates: 10 });
  expect(column('count')).toEqual([32.5, 10.5, 15, 6, 0]);
  expect(column('from_core')).toEqual([30, 10, 12, 6, 0]);
  expect(column('from_mismatch')).toEqual([1, 0, 0, 0, 0]);
  expect(column('from_split')).toEqual([1.5, 0.5, 0, 0, 0]);
  expect(column('from_alignment')).toEqual([0, 0, 3, 0, 0]);
  expect(column('mapped_exact')).toEqual([32.5, 10.5, 15, 0, 0]);
  expect(column('mapped_mismatch')).toEqual([0, 0, 0, 2, 0]);
  expect(column('mapped_alignment')).toEqual([0, 0, 0, 4, 0]);
  expect([summary.count, droppedOf(summary)]).toEqual([65, { unmatched: 1 }]);
  expect(lines('het.alignments.tsv')).toContain(`GATTACAGGTCCTAGCATGA 3 ${C} 95 yes`);
  expect(lines('matrix.tsv').slice(0, 2)).toEqual(['name barcode het', `a ${A} 32.5`]);
});

test('each cutoff changes only its own step and those after it', async () => {
  const { go, input, reference, column } = experiment();
  await go(input, { reference });
  expect(column('mapped_alignment')).toEqual([0, 0, 3, 4, 0]);
  const strict = await go(input, { reference, mapScore: 81 });
  expect([redone(strict), droppedOf(strict)]).toEqual([[], { unmatched: 1, belowMapScore: 4 }]);
  expect(redone(await go(input, { reference, mapMinCount: 4 }))).toEqual(['map-het']);
  expect(column('mapped_alignment')).toEqual([0, 0, 0, 4, 0]);
  const options = { reference, oneCore: true, clusterCandidates: 10, clusterScore: 96, mapCandidates: 0 };
  expect(redone(await go(input, options))).toEqual(['cluster-het', 'map-het']);
  expect(column('count')).toEqual([33, 10, 12, 2, 0]);
  expect(droppedOf(await go(input, { reference, minCoreCount: 1 })).ambiguous).toBe(2);
});

test('four runs of one step each give the table of one run', async () => {
  const { go, input, reference, output, text } = experiment();
  await go(input, { reference, clusterCandidates: 10 });
  const whole = text('het.tabulate.tsv');
  let last = input;
  for (const [step, table] of Object.entries({
    count: 'counts',
    cluster: 'clusters',
    map: 'map',
    tabulate: 'tabulate',
  })) {
    await go(last, { reference, clusterCandidates: 10, from: step, until: step });
    last = join(output, '..', `het.${table}.tsv`);
    copyFileSync(join(output, `het.${table}.tsv`), last);
  }
  expect(text('het.tabulate.tsv')).toBe(whole);
  await expect(go(input, { reference, from: 'map' })).rejects.toThrow(/het.fastq/);
});

test('qseq reads are filtered, trimmed and truncated, and still match the longer barcodes exactly', async () => {
  const { go, write, column, lines } = experiment();
  const line = ([bases, passed, score = 'h'], x) =>
    `M\t1\t1\t1\t${x}\t1\t0\t1\t${bases}\t${score.repeat(21)}\t${passed}\n`;
  const input = write(
    'het_qseq.txt',
    [
      [`${A}A`, 1],
      [`${A}C`, 1],
      [`${C}A`, 0],
      [`${C}A`, 1, 'B'],
    ]
      .map(line)
      .join(''),
  );
  const reference = write('tags.fa', `>a\n${A}\n>c\n${C}\n`);
  const options = { trimStart: 1, trimEnd: 1, truncate: 18, dropFailed: true, minMeanQuality: 20 };
  expect(droppedOf(await go(input, { reference, ...options }))).toEqual({ failedChastity: 1, lowMeanQuality: 1 });
  expect(lines('het.counts.tsv')).toEqual(['sequence count', `${A.slice(1, 19)} 2`]);
  expect(column('mapped_exact')).toEqual([2, 0]);
});

test('a barcode is found inside a longer read, and a sample may be empty', async () => {
  const { go, write, lines } = experiment();
  const input = [write('long.fq', fastq([`GGATC${C}AAT`])), write('none.fq', '')];
  await go(input, { reference: write('list.txt', `${C}\n${D}\n`) });
  expect(lines('matrix.tsv')).toEqual(['name barcode long none', `${C} ${C} 1 0`, `${D} ${D} 0 0`]);
});

test('one indel in a truncated read is one edit', () => {
  expect(alignmentScore('ACGTTGCAAG', 'ACGTGCAAGT')).toBe(90);
  expect(alignmentScore('ACGTTGCAAG', 'ACGATTGCAA')).toBe(90);
});

test('faults of the barcode file and the sheet are reported together', async () => {
  const { go, input, write } = experiment();
  const files = {
    reference: write('b.csv', `strain,barcode\na,${A}\nb,oops\n`),
    samples: write('s.csv', 'sample,file\nx,het.fastq\ny,z.fq\n'),
  };
  await expect(go(input, files)).rejects.toThrow(/s.csv line 3.*b.csv line 3/s);
});

test('a sample whose reads mostly count for no barcode is warned of', async () => {
  const { go, write } = bench('barseq');
  const inputs = [
    write('good.fastq', READS),
    write('bad.fastq', fastq([...times(30, 'T'.repeat(20)), ...times(10, A)])),
  ];
  const { warnings } = await go(inputs, { reference: write('HET.txt', BARCODES) });
  expect(warnings).toEqual([expect.stringMatching(/^bad: only 10 of 40 reads count for a barcode/)]);
});

test('a second column of barcodes is not passed over in silence', async () => {
  const { go, write } = bench('barseq');
  const input = write('s.fq', fastq(times(10, A)));
  const warnings = async (table) => (await go(input, { reference: write('known.tsv', table) })).warnings;
  expect(await warnings(`a\t${A}\t${C}\nb\t${B}\t${D}\n`)).toEqual([expect.stringContaining('bases in "column 3"')]);
  expect(await warnings(`name\ttag\tdowntag\na\t${A}\t${C}\n`)).toEqual([expect.stringContaining('in "downtag"')]);
  expect(await warnings(`name\ttag\tsymbol\na\t${A}\tACT\n`)).toEqual([]);
});

test('a piece takes the edits of its nearest stretch, on both sides of 32 bases', () => {
  const random = new Random(7);
  const bases = (length) => Array.from({ length }, () => 'ACGTN'[random.below(random.below(5) + 1)]).join('');
  for (let round = 0; round < 360; round++) {
    const [piece, whole] = [bases(1 + (round % 36)), bases(1 + random.below(40))];
    const stretches = [...whole].flatMap((_, from) =>
      Array.from({ length: whole.length - from + 1 }, (_, size) => whole.slice(from, from + size)),
    );
    expect(editsToFit(piece, whole), `${piece} ${whole}`).toBe(
      Math.min(...stretches.map((one) => distance(piece, one))),
    );
  }
});
