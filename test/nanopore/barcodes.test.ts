import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readTsv } from '../cells/simulation.js';
import { samtools } from '../cells/support.js';
import { droppedRows, fastq, hasTestData, reverseComplement, seeded } from '../reads/support.js';
import { setUp } from './support.js';

const random = seeded(9);
const TAIL = `GATCCGTAGCAG${'T'.repeat(20)}${random.text(60)}ATGTACTCTGCGTTGATACCACTGCTT`;
const preset = '10x-3p-v3';

function readOf(barcode: string, quality = 'I') {
  const bases = `CTACACGACGCTCTTCCGATCT${barcode}${TAIL}`;
  return ['r', bases, 'I'.repeat(25) + quality + 'I'.repeat(bases.length - 26)];
}

test("the shortlist has the listed barcodes of high quality above a twentieth of the expected cells' 95th percentile", async () => {
  const { run, write, path, samples } = setUp();
  const barcodes = Array.from({ length: 6 }, () => random.text(16));
  // The last is not listed, and the one before has a base of quality 14.
  const reads = [200, 200, 10, 9, 50, 50].flatMap((count, at) =>
    Array(count).fill(readOf(barcodes[at], at === 4 ? '/' : '0')),
  );
  const [input, whitelist] = [write('in.fastq', fastq(reads)), write('list.txt', barcodes.slice(0, 5).join('\n'))];
  const shortlist = async (options) => {
    await run(input, { preset, whitelist, ...options });
    return readTsv(path('in/shortlist.tsv'))
      .map(({ barcode }) => barcodes.indexOf(barcode))
      .sort();
  };
  expect(await shortlist({ expectedCells: 3 })).toEqual([0, 1, 2]);
  expect(samples()[0].threshold).toBe('10');
  expect(await shortlist({ expectedCells: 3, shortlistQuality: 14 })).toEqual([0, 1, 2, 4]);
  expect(await shortlist({ expectedCells: 3, preset: '10x-visium-v1' })).toEqual([0, 1, 2]);
  expect(await shortlist({})).toEqual([0, 1, 2, 3, 4]);
  expect(await shortlist({ whitelist: undefined, maxCells: 3 })).toEqual([0, 1, 5]);
});

test('corrects within Levenshtein 2 where the runner-up is 2 further away', async () => {
  const { run, write, subreads } = setUp();
  const [lone, twin, otherTwin] = ['ACGGTCATTGCAGTCA', 'TTGACCGATAGGCATC', 'TTGACCGATAGCGTTC'];
  const cases = [
    [lone, 'exact', lone],
    ['ACGGTCTTGCAGTCA', 'corrected', lone],
    ['ACGGTCAATTGCAGTCA', 'corrected', lone],
    ['ACTGTCATTGCCGTCA', 'corrected', lone],
    ['ACTGTCAATGCCGTCA', 'unmatched', ''],
    [twin, 'exact', twin],
    ['TAGACCGATAGGCATC', 'corrected', twin],
    ['TTGACCGATAGGCTTC', 'ambiguous', ''],
    // A deletion and a substitution, which the fixed cut makes three.
    ['ACGTCATTGCTGTCA', 'corrected', lone],
  ];
  const input = write('in.fastq', fastq(cases.map(([barcode]) => readOf(barcode))));
  const options = { preset, whitelist: write('list.txt', [lone, twin, otherTwin].join('\n')) };
  await run(input, options);
  expect(subreads('in')).toMatchObject(cases.map(([, status, barcode]) => ({ status, barcode })));
  await run(input, { ...options, recutBarcodes: false, barcodeMargin: 1 });
  expect(subreads('in').slice(-2)).toMatchObject([{ barcode: twin }, { status: 'unmatched' }]);
});

test("a read's quality is that of its mean chance of error", async () => {
  const { run, write } = setUp();
  const input = write('in.fastq', fastq([readOf(random.text(16)), readOf(random.text(16), '!')]));
  expect(droppedRows(await run(input, { preset, minReadQuality: 25 }))).toEqual({ lowQuality: 1 });
});

test('without a genome, samtools reads back each cDNA and its qualities', async () => {
  const { run, write, path } = setUp();
  const cdnas = [0, 1, 2, 3, 4, 61].map((length) => [random.text(length, 'ACGTN'), random.text(length, '!5I~')]);
  const reads = cdnas.map(([bases, scores], index) => [
    `r${index}`,
    `CTACACGACGCTCTTCCGATCT${random.text(28)}${bases}ATGTACTCTGCGTTGATACCACTGCTT`,
    `${'5'.repeat(50)}${scores}${'5'.repeat(27)}`,
  ]);
  await run(write('in.fastq', fastq(reads)), { preset });
  const lines = String(samtools(['view', '-'], readFileSync(path('in/tagged.bam'))))
    .trim()
    .split('\n');
  expect(lines.map((line) => line.split('\t').slice(0, 11).join(' '))).toEqual(
    cdnas.map(
      ([bases, scores], index) =>
        `r${index} 4 * 0 0 * * 0 0 ${reverseComplement(bases) || '*'} ${[...scores].reverse().join('') || '*'}`,
    ),
  );
});

test.each(['II IIII', 'IIII\x7fII', 'I\x1fI'])('the qualities %j are refused', async (scores) => {
  const { run, write } = setUp();
  const input = write('in.fastq', fastq([readOf(random.text(16)), ['odd', random.text(scores.length), scores]]));
  await expect(run(input, { preset })).rejects.toThrow(/in.fastq: the qualities of "odd"/);
});

test.skipIf(!hasTestData)("agrees with flexiplex's calls on real reads", async () => {
  const { run, subreads } = setUp();
  const data = `${process.env.HAMTILE_TEST_DATA}/tenx`;
  await run(`${data}/nanopore_rps24.fastq.gz`, {
    preset: '10x-3p-v2',
    whitelist: `${data}/nanopore_rps24_barcodes.txt`,
  });
  const ours = subreads('nanopore_rps24').filter(({ barcode }) => barcode);
  const published = readTsv(`${data}/expected/nanopore_rps24_calls.tsv`);
  const rivals = ({ read }) => ours.filter((call) => call.read.split('_')[0] === read);
  const both = published.filter((call) => rivals(call).length > 0);
  const same = both.filter((call) =>
    rivals(call).some(({ barcode, strand }) => barcode === call.barcode && strand === call.strand),
  );
  expect(same.length / both.length).toBeGreaterThanOrEqual(0.97);
  expect(ours.length / published.length).toBeGreaterThanOrEqual(0.9);
});

test("a preset whose UMI is longer than the library's is warned of", async () => {
  const { run, write } = setUp();
  const start = `CTACACGACGCTCTTCCGATCT${random.text(16)}`;
  const reads = Array.from({ length: 60 }, () => start + random.text(10) + TAIL.slice(12));
  const input = write('in.fastq', fastq(reads.map((bases) => ['r', bases, 'I'.repeat(bases.length)])));
  expect((await run(input, { preset: '10x-3p-v2' })).warnings).toEqual([]);
  expect((await run(input, { preset })).warnings).toEqual([expect.stringContaining('Try --preset 10x-3p-v2.')]);
});

test.each(['3p', '5p'])('noisy reads of %s-v3 name their preset under any other', async (chemistry) => {
  const { run, simulate } = setUp();
  const { input } = simulate('sim', { chemistry, errorRate: 0.05 });
  const own = `10x-${chemistry}-v3`;
  for (const preset of ['10x-3p-v2', '10x-3p-v3', '10x-5p-v2', '10x-5p-v3']) {
    const { warnings } = await run(input, { preset });
    expect(warnings).toEqual(preset === own ? [] : [expect.stringContaining(`UMIs of 12 bases. Try --preset ${own}.`)]);
  }
});

test('10x reads under the preset of another kind of library are warned of', async () => {
  const { run, simulate } = setUp();
  const { warnings } = await run(simulate().input, { preset: 'sbrna-seq' });
  expect(warnings).toEqual([expect.stringContaining('subreads have a barcode. Check --preset')]);
});
