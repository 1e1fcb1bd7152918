import { expect, test } from 'vitest';
import { autoDepth } from '../../src/protocols/cellbarcode/auto-depth.js';
import { bench, droppedOf, fastq, recordsOf, redone, times } from './support.js';

const PLAIN = { pattern: '^GG([ACGT]+)CC$' };
const plain = (counts) => fastq(Object.entries(counts).flatMap(([barcode, count]) => times(count, `GG${barcode}CC`)));

test('UMIs are cured by depth, by fishing and as unique, without reading the reads again', async () => {
  const { go, write, lines } = bench('cellbarcode');
  const tags = [...times(3, 'AAGGACAC'), 'AAGGTGTG', 'CCGGACAC', ...times(2, 'TTGGTGTG'), 'GTGGCCCC', 'AAAAAAAA'];
  const input = write('s.fastq', fastq(tags));
  const cured = async (options) => {
    const summary = await go(input, { pattern: '^(..)(GG)(.+)', patternType: ['umi=1', 'barcode=3'], ...options });
    return [lines('barcodes.tsv').slice(1).join(), droppedOf(summary), redone(summary)];
  };
  const noPatternMatch = 1;
  expect(await cured({})).toEqual(['s ACAC 2,s TGTG 2,s CCCC 1', { noPatternMatch }, ['tags-s']]);
  expect(await cured({ umiMinReads: 2 })).toEqual(['s ACAC 1,s TGTG 1', { noPatternMatch, belowUmiMinReads: 3 }, []]);
  expect(await cured({ umiMinReads: 3, fish: true })).toEqual([
    's ACAC 2',
    { noPatternMatch, belowUmiMinReads: 4 },
    [],
  ]);
  expect(await cured({ uniqueUmi: true, minCount: 2 })).toEqual([
    's ACAC 2',
    { noPatternMatch, sharedUmi: 1, belowMinCount: 3 },
    [],
  ]);
  expect((await cured({ value: 'reads' }))[0]).toBe('s ACAC 4,s TGTG 3,s CCCC 1');
});

test('any filter also drops reads with N, unless --max-n allows them', async () => {
  const { go, write } = bench('cellbarcode');
  const input = write('s.fq', fastq(['GGACACCC', 'GGACC', ['GGACACCC', '########'], 'NGGACACCC']));
  const options = { pattern: 'GG([ACGT]+)CC', minMeanQuality: 30, minLength: 6 };
  expect(droppedOf(await go(input, options))).toEqual({ tooShort: 1, lowMeanQuality: 1, tooManyUnknown: 1 });
  expect(droppedOf(await go(input, { ...options, maxN: 1 }))).toEqual({ tooShort: 1, lowMeanQuality: 1 });
});

test('the automatic cutoff is the split with the least weighted squares', () => {
  const squares = (counts) => {
    const xs = counts.map((count) => Math.log2(count + 1));
    const mean = xs.reduce((sum, x) => sum + x * x, 0) / xs.reduce((sum, x) => sum + x, 0);
    return xs.reduce((sum, x) => sum + x * (x - mean) ** 2, 0);
  };
  for (let seed = 1; seed < 50; seed++) {
    const counts = Array.from({ length: 41 }, (_, at) => Math.ceil(2 ** (12 * Math.sin(seed * 7 + at * at) ** 4)));
    const above = counts.filter((count) => count > counts.toSorted((a, b) => a - b)[20]);
    const cost = (cutoff) =>
      squares(above.filter((one) => one < cutoff)) + squares(above.filter((one) => one >= cutoff));
    const cutoffs = above.filter((count) => count > Math.min(...above));
    expect(autoDepth(counts)).toBe(cutoffs.sort((a, b) => cost(a) - cost(b))[0]);
  }
  expect(autoDepth([1, 1, 1, 9])).toBeUndefined();
});

test('cluster curing tries only the nearest neighbour, and weighs each kind of edit', async () => {
  const { go, write, lines } = bench('cellbarcode');
  const [top, inserted, deleted, replaced, far] = ['ATATGTAT', 'ATATGGTAT', 'ATATTAT', 'ATATGTAA', 'ATATGTGA'];
  const input = write('s.fq', plain({ [top]: 20, [inserted]: 5, [deleted]: 4, [replaced]: 3, [far]: 2 }));
  const kept = async (options) => {
    await go(input, { ...PLAIN, clusterDistance: 1, ...options });
    return lines('barcodes.tsv')
      .map((line) => line.split(' ')[1])
      .slice(1);
  };
  expect(await kept({})).toEqual([top, inserted, deleted]);
  expect(lines('matrix.tsv')[1]).toBe(`${top} 20`);
  expect(await kept({ clusterDistance: 2, clusterRatio: 2 })).toEqual([top, inserted, deleted, far]);
  const metric = 'levenshtein';
  expect(await kept({ metric, countThreshold: 5 })).toEqual([top, inserted]);
  expect(await kept({ metric, deleteCost: 2 })).toEqual([top, deleted]);
  expect(await kept({ metric, insertCost: 2, replaceCost: 2 })).toEqual([top, inserted, replaced, far]);
});

test('a sheet pools files, sets cutoffs and selects samples; lists allow and block; names stay text', async () => {
  const { go, write, lines, text } = bench('cellbarcode');
  const counts = { AAAA: 60, ATAT: 50, TTTT: 3, TATA: 2, AGAG: 1, GAGA: 1, TGTG: 1, GTGT: 1, AATT: 1 };
  const input = [...['a', 'b', 'c', 'd'].map((name) => write(`${name}.fq`, plain(counts))), write('e.fq', '')];
  const rows = ['=1+1,a.fq,7,100', '=1+1,b,7,', '<b>/x,c.fq,14,-1', 'early,d.fq,0,', 'empty,e.fq,9,'];
  const samples = write('sheet.csv', ['Sample,File,Day,Depth cutoff', ...rows].join('\r\n'));
  await go(input, { ...PLAIN, samples, selectSamples: ['day>=7'] });
  expect(lines('matrix.tsv').slice(1)).toEqual(['AAAA 120 60 0', 'ATAT 100 50 0']);
  expect(text('matrix.tsv')).not.toMatch(/\t=1/);
  expect(text('report.html')).not.toContain('<b>/x');
  expect(recordsOf(text('sample_summary.tsv')).map((row) => row.depth_cutoff)).toEqual(['100', '50', '0']);
  const lists = { allow: write('allow.txt', 'aaaa\nTTTT\nATAT\n'), block: write('block.txt', 'ATAT\n') };
  const summary = await go(input, { ...PLAIN, samples, selectSamples: ['sample=early'], ...lists });
  expect(lines('barcodes.tsv').slice(1)).toEqual(['early AAAA 60', 'early TTTT 3']);
  expect(droppedOf(summary)).toEqual({ onBlockList: 50, notOnAllowList: 7 });
  await expect(go(input, { ...PLAIN, samples, selectSamples: ['dai=7'] })).rejects.toThrow(/Day/);
});

test('all faults of a sheet are reported together, and an unclear pattern is refused', async () => {
  const { go, write } = bench('cellbarcode');
  const input = [write('a.fq', plain({ AAAA: 1 })), write('b.fq', plain({ AAAA: 1 }))];
  const samples = write('sheet.tsv', 'sample\tfile\tumi depth\nx\ta.fq\tmany\ny\tc.fq\t1\n');
  await expect(go(input, { ...PLAIN, samples })).rejects.toThrow(/whole number.*no row for this file.*"c.fq"/s);
  await expect(go(input, { pattern: '(..)GG(.+)' })).rejects.toThrow(/--pattern-type/);
  await expect(go(input)).rejects.toThrow(/--pattern is required/);
});

test('files that are pooled by their names alone get a warning, unless they are lanes', async () => {
  const { go, write } = bench('cellbarcode');
  const [first, lane, other] = ['S1_L001', 'S1_L002', 'S2_L001'].map((marks, at) =>
    write(`liver_${marks}_R1_001.fastq`, plain({ ACAC: 1 }).replace('@r', `@${at}r`)),
  );
  expect((await go([first, lane], PLAIN)).warnings).toEqual([]);
  expect((await go([first, other], PLAIN)).warnings).toEqual([
    `${first} and ${other} were pooled as the sample "liver". --samples can part them.`,
  ]);
  const elsewhere = bench('cellbarcode').write('liver_S1_L001_R1_001.fastq', plain({ TGTG: 1 }));
  expect((await go([first, elsewhere], PLAIN)).warnings.join()).toContain('were pooled');
});

test('the filter reads qualities in the encoding that is given', async () => {
  const { go, write } = bench('cellbarcode');
  const input = write('s.fq', fastq([['GGACACCC', 'IIIIIIII']]));
  const dropped = async (qualityEncoding) =>
    droppedOf(await go(input, { ...PLAIN, minMeanQuality: 30, qualityEncoding }));
  expect([await dropped('phred33'), await dropped('phred64')]).toEqual([{}, { lowMeanQuality: 1 }]);
});

test('options of the plots that could draw nothing are refused', async () => {
  const { go, write } = bench('cellbarcode');
  const input = write('s.fq', plain({ ACAC: 1 }));
  await expect(go(input, { ...PLAIN, compare: ['s'] })).rejects.toThrow('--compare: name two samples or more');
  await expect(go(input, { ...PLAIN, highlight: ['clone7'] })).rejects.toThrow('--highlight "clone7": give the bases');
});

test('a test of numbers reads decimal commas, and leaves out no sample for a cell that it cannot read', async () => {
  const { go, write, lines } = bench('cellbarcode');
  const input = ['a', 'b', 'c'].map((name) => write(`${name}.fq`, plain({ ACAC: 1 })));
  const select = (dose) =>
    go(input, {
      ...PLAIN,
      selectSamples: ['dose>=1.5'],
      samples: write('s.csv', `sample;dose\na;${dose}\nb;2\nc;NA\n`),
    });
  await select('1,5');
  expect(lines('matrix.tsv')[0]).toBe('barcode a b');
  await expect(select('about 2')).rejects.toThrow('a has "about 2" there');
});
