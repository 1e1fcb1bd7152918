import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Random } from '../../bench/workloads/random.js';
import { hasLongRun } from '../../src/protocols/mapseq/bit-fields.js';
import { packWithUnknown } from '../../src/sequences/normal-form.js';
import {
  barcode,
  experiment,
  pairsOf,
  SMALL_MOLECULES,
  SMALL_SHEET,
  smallExperiment,
  spikes,
} from './mapseq-experiment.js';

const [X, Y, Z] = [1, 2, 3].map(barcode);
const NO_INJECTION = { requireInjection: false };
const changed = (bases: string, ...places: number[]) =>
  [...bases].map((base, at) => (places.includes(at) ? 'CATG'['ACGT'.indexOf(base)] : base)).join('');

test('normalises targets and injections apart, and accounts for every pair', async () => {
  const { run, cells } = experiment(SMALL_SHEET, {
    a: [
      ...pairsOf([...SMALL_MOLECULES, { barcode: Y, primer: 9 }, { barcode: Y, primer: 1, tag: 'CA' }]),
      `${X}CTACGT`,
    ],
  });
  const summary = await run();
  expect(cells('A.rbcm.tsv')).toEqual([
    ['vbc_read', 'BC1', 'BC2', 'BC3'],
    [X, '4', '2', '10'],
  ]);
  expect(cells('A.nbcm.tsv')[1]).toEqual([X, '12', '2', '10']);
  expect(summary).toMatchObject({ count: 59, kept: 54 });
  expect(Object.entries(summary.dropped).map(([reason, { count }]) => `${reason} ${count}`)).toEqual([
    'tooShort 1',
    'unknownSsi 2',
    'otherLibtag 2',
  ]);
});

test('counts each source apart, and the lanes of one source together', async () => {
  const once = pairsOf([{ barcode: X, primer: 1, reads: 1 }]);
  const twice = pairsOf([{ barcode: Y, primer: 1 }]);
  const lanes = { a_S1_L001: [...once, ...twice], b_S2_L001: [...once, ...twice], a_S1_L002: once };
  const { run, rows, paths } = experiment(SMALL_SHEET, lanes);
  await run({}, { input: paths.input.toReversed() });
  expect(rows('vbctable.tsv').sort()).toEqual([`${X} BC1 real 1 2 A`, `${Y} BC1 real 1 4 A`].sort());
  await run({ sourceRegex: '(.+?_S.+?_L.+?)_' });
  expect(rows('vbctable.tsv')).toEqual([`${Y} BC1 real 1 4 A`]);
  await run({ aggregateMinReads: 3, sourceRegex: '^' });
  expect(rows('vbctable.tsv').sort()).toEqual([`${X} BC1 real 1 3 A`, `${Y} BC1 real 1 4 A`].sort());
  await expect(run({}, { input: paths.input.slice(0, 3) })).rejects.toThrow(/b_S2_L001_R1.fastq: its mate is missing/);
});

test("keeps only the index of the tube in a file's name, on request", async () => {
  const both = (barcode) => pairsOf([1, 2].map((primer) => ({ barcode, primer })));
  const { run, rows, write } = experiment([], { 'M1-T1_S1': both(X), 'M1-t2_S2': both(Y), 'M1-t9_S3': both(Z) });
  const samples = write('tubes.csv', 'rtprimer,siteinfo,brain,ourtube\n1,target,A,t1\n2,target,A,T2');
  const { dropped, warnings } = await run({ filterBySampleinfoSsi: true }, { samples });
  expect(rows('vbctable.tsv')).toEqual(
    [`${X} BC1`, `${Y} BC2`, `${Z} BC1`, `${Z} BC2`].map((row) => `${row} real 1 2 A`).sort(),
  );
  expect(dropped.otherTube.count).toBe(4);
  expect(warnings[0]).toMatch(/the sheet has no tube "t9"/);
});

test('refuses read 1 alone and mates of unequal length, with advice that applies', async () => {
  const { run, paths, write } = smallExperiment();
  const advice = /out of step.*\. Give the whole FASTQ files of read 1 and read 2\.$/;
  await expect(run({}, { input: write('reads.fastq', readFileSync(paths.input[0])) })).rejects.toThrow(advice);
  write('a_R2.fastq', '@p0\nACGT\n+\nIIII\n');
  await expect(run()).rejects.toThrow(advice);
});

test('lists L1 tags in the wrong site as anomalies, and keeps those of L1 sites on request', async () => {
  const molecules = [
    { barcode: X, primer: 4, tag: 'AG', umis: 3 },
    { barcode: Y, primer: 4 },
    { barcode: Z, primer: 1, tag: 'GG' },
  ];
  const { run, rows } = experiment([...SMALL_SHEET, '4,target-lone-control,'], { a: pairsOf(molecules) });
  const anomalies = [`${Y} BC4 real 1 2`, `${Z} BC1 lone 1 2 A`].sort();
  await run();
  expect([rows('vbctable.tsv'), rows('anomalies.tsv')]).toEqual([[], anomalies]);
  await run({ includeLone: true });
  expect([rows('vbctable.tsv'), rows('anomalies.tsv')]).toEqual([[`${X} BC4 lone 3 6`], anomalies]);
  await run({ useLone: false });
  expect([rows('vbctable.tsv'), rows('anomalies.tsv')]).toEqual([[`${Y} BC4 real 1 2`], []]);
});

test.each([
  ['2', '', ['24', '2', '10']],
  ['0.5', '', ['6', '2', '10']],
  ['"1,5"', '0.5', ['18', '1', '10']],
])('multiplies columns by the spike-in ratios %s and %s', async (first, second, expected) => {
  const sheet = [`1,target,A,${first}`, `2,target,A,${second}`, '3,injection,A'];
  const { run, cells } = experiment(sheet, { a: pairsOf(SMALL_MOLECULES) });
  await run();
  expect(cells('A.nbcm.tsv')[1].slice(1)).toEqual(expected);
});

test("a sample's own minimum of reads applies row by row", async () => {
  const molecules = [1, 2].flatMap((primer) => [
    { barcode: X, primer, reads: 2 },
    { barcode: X, primer, reads: 3, firstUmi: 1 },
  ]);
  const { run, rows } = experiment(['1,target,A,,3', '2,target,A,,'], { a: pairsOf(molecules) });
  await run();
  expect(rows('vbctable.tsv')).toEqual([`${X} BC1 real 1 3 A`, `${X} BC2 real 2 5 A`]);
});

test("controls raise the threshold of their own brain, and not a later one's", async () => {
  const sheet = ['1,target,A', '2,target-negative,A', '3,target,B', '4,Target Water Control,'];
  const W = barcode(4);
  const molecules = [
    ...[1, 3].flatMap((primer) => [
      { barcode: X, primer, umis: 7 },
      { barcode: Y, primer, umis: 5 },
      { barcode: Z, primer, umis: 3 },
      spikes(primer, 9),
    ]),
    { barcode: X, primer: 2, umis: 6 },
    { barcode: W, primer: 4, umis: 4 },
  ];
  const { run, barcodes, rows } = experiment(sheet, { a: pairsOf(molecules) });
  const kept = async (settings) => {
    await run({ ...NO_INJECTION, ...settings });
    return ['A', 'B'].map((brain) => barcodes(`${brain}.rbcm.tsv`));
  };
  const sorted = (...brains) => brains.map((brain) => brain.toSorted());
  expect(await kept({ useTargetNegative: true })).toEqual(sorted([X], [X, Y, Z, W]));
  expect(await kept({ useTargetWaterControl: true })).toEqual(sorted([X, Y, W], [X, Y, W]));
  expect(await kept({ includeControls: false, targetMinUmiAbsolute: 5 })).toEqual(sorted([X, Y], [X, Y]));
  expect(rows('controls.tsv')).toEqual([`${W} BC4 real 4 8`]);
});

test('a control that has a brain is in that brain once, and one target row is enough for a brain', async () => {
  const molecules = [{ barcode: X, primer: 2, umis: 3 }, spikes(2, 1)];
  const { run, cells } = experiment(['1,target,A', '2,target-wt-control,A'], { a: pairsOf(molecules) });
  await run(NO_INJECTION);
  expect(cells('A.rbcm.tsv')).toEqual([
    ['vbc_read', 'BC2'],
    [X, '3'],
  ]);
});

test('leaves injection sites out of the matrices but for their spike-ins, or says why a brain has none', async () => {
  const { run, cells, has } = smallExperiment();
  await run({ includeInjection: false });
  expect([cells('A.rbcm.tsv')[1], cells('A.nbcm.tsv')[1]]).toEqual([
    [X, '4', '2', '0'],
    [X, '12', '2'],
  ]);
  const { warnings } = await run({ injMinUmi: 11 });
  expect(has('A.rbcm.tsv')).toBe(false);
  expect(warnings).toContain('Brain A has no matrices, as no barcode passed the filters.');
});

test('chains variants within a brain onto the one with the most rows, on the forward strand only', async () => {
  const [near, far] = [changed(X, 0, 1, 2), changed(X, 0, 1, 2, 3, 4, 5)];
  const reversed = [...X]
    .reverse()
    .map((base) => 'TGCA'['ACGT'.indexOf(base)])
    .join('');
  const molecules = [
    { barcode: X, primer: 1, umis: 2 },
    { barcode: near, primer: 1, reads: 1, firstUmi: 5 },
    { barcode: far, primer: 1, reads: 9, firstUmi: 6 },
    { barcode: reversed, primer: 1 },
    { barcode: near, primer: 2 },
  ];
  const { run, rows } = experiment(['1,target,A', '2,target,B'], { a: pairsOf(molecules) });
  const others = [`${reversed} BC1 real 1 2 A`, `${near} BC2 real 1 2 B`];
  await run({ collapseMinReads: 1 });
  expect(rows('vbctable.tsv')).toEqual([`${X} BC1 real 3 13 A`, ...others].sort());
  await run({ collapseMinReads: 2 });
  expect(rows('vbctable.tsv')).toEqual([`${X} BC1 real 2 4 A`, `${far} BC1 real 1 9 A`, ...others].sort());
});

test('keeps sequences with N up to --max-n-bases, and other tags without --filter-by-libtag', async () => {
  const withN = (bases: string, at: number) => `${bases.slice(0, at)}N${bases.slice(at + 1)}`;
  const clean = pairsOf([{ barcode: X, primer: 1 }]);
  const others = [3, 33, 46].flatMap((at) => clean.map((bases) => withN(bases, at)));
  const mixed = pairsOf([{ barcode: X, primer: 1, tag: 'CA', firstUmi: 7 }]);
  const { run, rows } = experiment(SMALL_SHEET, { a: [...clean, ...others, ...mixed] });
  await run();
  expect(rows('vbctable.tsv')).toEqual([`${X} BC1 real 1 2 A`]);
  await run({ maxNBases: 1, filterByLibtag: false });
  expect(rows('vbctable.tsv')).toEqual([`${X} BC1 real 3 8 A`]);
});

test('cuts fields wherever the settings put them', async () => {
  const { run, rows } = smallExperiment();
  await run({
    r1Start: 2,
    vbcReadStart: 1,
    vbcReadEnd: 36,
    spikeseqStart: 22,
    spikeseqEnd: 30,
    libtagStart: 28,
    libtagEnd: 30,
    umiStart: 30,
    umiEnd: 42,
    ssiStart: 42,
    ssiEnd: 50,
    maxMismatch: 0,
  });
  const expected = pairsOf([SMALL_MOLECULES[1]]).map((bases) => `${bases.slice(3, 38)} BC2 real 1 2 A`);
  expect(rows('vbctable.tsv').filter((row) => row.includes('BC2 real'))).toEqual([...new Set(expected)].sort());
  await expect(run({ ssiEnd: 53, umiEnd: 32 })).rejects.toThrow(
    /--umi-end must be 1 to 32 .*\n--ssi-end is past the 52/,
  );
});

test('finds the same runs of one base as a regular expression', () => {
  const random = new Random(1);
  for (let trial = 0; trial < 3000; trial++) {
    let bases = '';
    while (bases.length < 100) bases += 'ACGTN'[random.below(5)].repeat(1 + random.below(random.below(40) ? 4 : 70));
    bases = bases.slice(0, 1 + random.below(100));
    const [planes, unknown, most] = [new Int32Array(8), new Int32Array(4), 1 + random.below(trial % 2 ? 9 : 70)];
    packWithUnknown(Buffer.from(bases), 0, bases.length, planes, unknown, 0);
    expect(hasLongRun(planes, unknown, 0, bases.length, most), bases).toBe(
      new RegExp(`([ACGT])\\1{${most}}`).test(bases),
    );
  }
});

test('a changed threshold redoes only the steps that read it', async () => {
  const { run } = smallExperiment();
  const redone = async (given) => (await run(given)).steps.filter((step) => !step.reused).map(({ name }) => name);
  expect(await redone({})).toEqual(['reads', 'collapse', 'vbctable']);
  expect(await redone({ targetMinUmi: 4, useTargetNegative: true, threads: 1, maxMemory: '4G' })).toEqual([]);
  expect(await redone({ targetMinReads: 1 })).toEqual(['vbctable']);
  expect(await redone({ aggregateMinReads: 2, maxRepeats: 9, maxMismatch: 2 })).toEqual(['collapse', 'vbctable']);
});

test('reports every fault of the sheet together, before any read is read', async () => {
  const sheet = ['1,target,A,lots', '1,target,A', 'x,traget,A', '99,target,A,0,1.5', ',target,no primer'];
  const { run, write } = experiment(sheet, {});
  const input = [write('a_R1.fastq', '@cut off'), write('a_R2.fastq', '@cut off')];
  const { message } = await run({}, { input }).catch((error) => error);
  expect(message.replace(/\S*sheet.csv /g, '').split('\n')).toEqual([
    'line 2: "Spike-in Ratio" must be a number, not "lots".',
    'line 5: "Read Count Minimum" must be a whole number, not "1.5".',
    'line 3: BC1 has the same index as the primer in line 2. Give each its own.',
    'line 4: the primer must be a number, not "x".',
    'line 4: the site "traget" is neither a target nor an injection. Did you mean target?',
    'line 5: BC99 is not in the SSI table. Check the primer and --ssi.',
    'line 5: the spike-in ratio must be above 0, not 0.',
  ]);
});
