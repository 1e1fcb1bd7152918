import { describe, expect, test } from 'vitest';
import {
  dataFile,
  dataText,
  droppedRows,
  fastq,
  file,
  hasTestData,
  reverseComplement,
  run,
  runToText,
  seeded,
} from './support.js';

const PAIR = [
  file(
    'a_R1.fq',
    fastq([
      ['x/1 first', 'aaccGGTTAC', 'ABCDEFGHI#'],
      ['y/1', 'AAC'],
    ]),
  ),
  file(
    'a_R2.fq',
    fastq([
      ['x/2 second', 'TTGCATGC', '#2345678'],
      ['y/2', 'TTGCATGC'],
    ]),
  ),
];
const namesKept = async (reads, options) =>
  (await run('extract', fastq(reads), options)).rows.map((row) => row.name).join(' ');

describe('read structures', () => {
  test('cut fields across both mates, and join the parts of one', async () => {
    const { rows, summary } = await run('extract', PAIR, { readStructure: '2C2M1S+{barcode}2S,2M2T1B+T' });
    expect(rows).toEqual([
      {
        name: 'x',
        description: 'second',
        cell: 'AA',
        umi: 'CCTT',
        barcode: 'GTT',
        sample: 'A',
        sequence: 'GCTGC',
        quality: '34678',
      },
    ]);
    expect(summary).toMatchObject({
      rows: 2,
      count: 2,
      kept: 1,
      dropped: { shorterThanStructure: { rows: 1, count: 1 } },
    });
  });

  test.each([
    ['8X', 'each segment is a length'],
    ['+T+S', 'one + among them'],
    ['4{quality}', 'cannot be called "quality"'],
    ['4M,R1=4C', 'describes R1 twice'],
  ])('%s is refused', async (readStructure, message) => {
    await expect(run('extract', PAIR, { readStructure })).rejects.toThrow(message);
  });

  test('apply to a table, whose counts and other columns go along', async () => {
    const table = [file('t.tsv', 'mouse\tread\tcount\nm1\tAACCGGTT\t7\nm2\tAAC\t5\nm1\tTTCCGGAA\t2\n')];
    const { rows, summary } = await run('extract', table, { readStructure: '2M4{barcode}' });
    expect(rows).toEqual([
      { umi: 'AA', barcode: 'CCGG', count: 7, mouse: 'm1' },
      { umi: 'TT', barcode: 'CCGG', count: 2, mouse: 'm1' },
    ]);
    expect([summary.count, summary.dropped.shorterThanStructure]).toEqual([14, { rows: 1, count: 5 }]);
    const clustered = await run('cluster', table, { readStructure: '2M4{barcode}', column: 'read', groupBy: 'mouse' });
    expect(clustered.rows).toMatchObject([{ mouse: 'm1', representative: 'CCGG', count: 9 }]);
  });
});

describe('searches', () => {
  const flanks = { leftFlank: 'GGATCCA', rightFlank: 'CTCGAGT', between: '4-6' };
  const read = 'TTGGATCCAAACCTCTCGAGTC';

  test('flanks turn a read on the reverse strand round, with its qualities', async () => {
    const qualities = '#########01234########';
    const reads = fastq([
      ['f', read, qualities],
      ['r', reverseComplement(read), [...qualities].reverse().join('')],
      ['n', 'ACGT'],
    ]);
    const expected = (name: string) => ({ name, barcode: 'AACCT', sequence: 'AACCT', quality: '01234' });
    const both = await run('extract', reads, { ...flanks, strand: 'both' });
    expect(both.rows).toMatchObject([expected('f'), expected('r')]);
    expect(droppedRows(both.summary)).toEqual({ noFlanks: 1 });
    expect((await run('extract', reads, flanks)).rows).toMatchObject([expected('f')]);
    expect((await run('extract', reads, { ...flanks, strand: 'reverse' })).rows).toMatchObject([expected('r')]);
  });

  test('the strand with fewer errors wins', async () => {
    const chimera = `GGTTCCAGGGGGCTCGAGT${reverseComplement(read)}`;
    const { rows } = await run('extract', fastq([chimera]), { ...flanks, flankErrors: 1, strand: 'both' });
    expect(rows[0].barcode).toBe('AACCT');
  });

  test('flanks are found in a read of several megabases, after a read structure', async () => {
    const long = `ACGA${'AC'.repeat(1_500_000)}${reverseComplement('GGTCCAAACCTCTCGAGT')}AAA`;
    const options = { ...flanks, readStructure: '4M+T', flankErrors: 1, flankIndels: true, strand: 'both' };
    expect((await run('extract', fastq([long]), options)).rows).toMatchObject([{ umi: 'ACGA', barcode: 'AACCT' }]);
    const { rows } = await run('extract', fastq([long]), { pattern: 'ACTCGAG([ACGT]+)TGGACC' });
    expect(rows[0].barcode).toBe('AGGTT');
  });

  test('a pattern takes its groups out of the read, and leaves the rest', async () => {
    const options = { pattern: '(?P<cell_2>..)(?P<discard_1>C+)G(?P<cell_1>G(?P<inner>T))', pattern2: 'CA(?P<umi>..)' };
    const { rows } = await run('extract', PAIR, options);
    expect(rows).toMatchObject([
      {
        cell: 'GTAA',
        inner: 'T',
        umi: 'TG',
        sequence: 'GTAC',
        quality: 'EHI#',
        sequence2: 'TTGCAC',
        quality2: '#23458',
      },
    ]);
  });

  test('a warning says what to try when nearly nothing matches', async () => {
    const { summary } = await run('extract', fastq([reverseComplement(read)]), flanks);
    expect(summary.warnings[0]).toContain('--strand both');
  });
});

describe('filters', () => {
  const READS = [
    ['good', 'ACGTACGT', '5555IIII'],
    ['dip', 'ACGTACGT', 'IIIIII#I'],
    ['low', 'ACGTACGT', '55555555'],
    ['unknown', 'ANGTAC.T', 'IIIIIIII'],
    ['run', 'ACGGgGTA', 'IIIIIIII'],
    ['short', 'ACG', 'III'],
  ];

  test.each([
    [{ minMeanQuality: 30 }, 'good dip unknown run short', { lowMeanQuality: 1 }],
    [{ minQuality: 20 }, 'good low unknown run short', { lowBaseQuality: 1 }],
    [{ maxN: 1 }, 'good dip low run short', { tooManyUnknown: 1 }],
    [{ maskQuality: 20, maxN: 0 }, 'good low run short', { tooManyUnknown: 2 }],
    [{ maxHomopolymer: 3 }, 'good dip low unknown short', { longHomopolymer: 1 }],
    [{ maxHomopolymer: 4, minLength: 3, maxLength: 8 }, 'good dip low unknown run short', {}],
    [{ minLength: 4 }, 'good dip low unknown run', { tooShort: 1 }],
    [{ maxLength: 7 }, 'short', { tooLong: 5 }],
    [{ readStructure: '3M+T', minQuality: 21 }, 'dip unknown run short', { lowBaseQuality: 2 }],
    [{ readStructure: '3M+T', minQuality: 21, filterOn: 'reads' }, 'unknown run short', { lowBaseQuality: 3 }],
    [{ readStructure: '3M+T', minLength: 5 }, 'good dip low unknown run', { tooShort: 1 }],
  ])('%j keeps %s', async (options, kept, dropped) => {
    const { rows, summary } = await run('extract', fastq(READS), options);
    expect([rows.map((row) => row.name).join(' '), droppedRows(summary), summary.rows]).toEqual([kept, dropped, 6]);
  });

  test('masking and trimming change the bases', async () => {
    const changed = async (options) =>
      (await run('extract', fastq([['r', 'ACGTACGTAC', 'I#III5#?##']]), options)).rows[0];
    expect(await changed({ maskQuality: 21, readStructure: '3M+T' })).toMatchObject({
      umi: 'ANG',
      sequence: 'TANNTNN',
    });
    expect(await changed({ trimStart: 1, trimEnd: 2 })).toMatchObject({ sequence: 'CGTACGT', quality: '#III5#?' });
    expect(await changed({ trimQuality: 20 })).toMatchObject({ sequence: 'ACGTAC' });
    expect(await changed({ readStructure: '2M+T', truncate: 3 })).toMatchObject({ umi: 'AC', sequence: 'GTA' });
    expect(await changed({ trimStart: 8, trimEnd: 8 })).toMatchObject({ sequence: '', quality: '' });
  });

  test('a filter on qualities refuses reads without them', async () => {
    await expect(run('extract', '>a\nACGT\n', { minQuality: 2 })).rejects.toThrow(
      'record 1: the read has no qualities',
    );
  });

  test("reads that failed the sequencer's filter are dropped on request", async () => {
    const reads = [
      ['a 1:N:0:AC', 'AC'],
      ['b 1:Y:0:AC', 'AC'],
      ['c', 'AC'],
    ];
    expect([await namesKept(reads, {}), await namesKept(reads, { dropFailed: true })]).toEqual(['a b c', 'a c']);
  });

  test('subsampling follows the seed, whatever the size of the blocks', async () => {
    const text = fastq(Array.from({ length: 40_000 }, () => 'ACGTACGTAC'));
    const sample = async (seed: number, chunk: number) =>
      (await run('extract', [file('r', text, chunk)], { subsample: 0.1, seed })).rows.map((row) => row.name);
    const [first, again, other] = [await sample(1, 1000), await sample(1, 300_000), await sample(2, 1000)];
    expect(again).toEqual(first);
    expect(Math.abs(first.length - 4000)).toBeLessThan(200);
    const others = new Set(other);
    expect(Math.abs(first.filter((name) => others.has(name)).length - 400)).toBeLessThan(70);
  });
});

test('the summary has the bases and qualities of each cycle, dropped reads included', async () => {
  const reads = [
    ['a', 'AC', '+I'],
    ['b', 'aN', '5#'],
    ['c', 'G', '?'],
    ['d', 'T', 'I'],
  ];
  const { summary } = await run('extract', fastq(reads), { minLength: 2 });
  expect(summary.cycles).toEqual({
    R1: {
      ...{ A: [2, 0], C: [0, 1], G: [1, 0], T: [1, 0], N: [0, 1] },
      quality: { mean: [25, 21], lowerQuartile: [10, 2], median: [20, 2], upperQuartile: [30, 40] },
    },
  });
});

describe('FASTQ output', () => {
  const written = async (options) => (await runToText('extract', PAIR, options, 'fastq')).text;

  test('has the cell and then the UMI at the end of each name, and mates one after the other', async () => {
    expect(await written({ readStructure: '2M2C2B+T' })).toBe(
      '@x_GG_CC_AA first\nTTAC\n+\nGHI#\n@x_GG_CC_AA second\nTTGCATGC\n+\n#2345678\n',
    );
  });

  test('has the fields as SAM tags on request', async () => {
    const options = { readStructure: '2M2C+T', keepReads: 'R2', fieldsIn: 'tags', fieldTags: 'umi=UB' };
    expect(await written(options)).toBe('@x UB:Z:AA\tCB:Z:CC\nTTGCATGC\n+\n#2345678\n');
  });

  test('needs something left of a read', async () => {
    await expect(written({ readStructure: '2M,2C' })).rejects.toThrow('No bases are left');
  });
});

describe('lists', () => {
  test('a whitelist corrects what is near one barcode only, as comparing with all of them does', async () => {
    const random = seeded(8);
    const known = [...new Set(Array.from({ length: 300 }, () => random.text(6)))];
    const cells = Array.from({ length: 3000 }, () => random.text(6, 'ACGTACGTACGTN'));
    const outcomes = cells.map((cell) => {
      const near = known.filter((barcode) => [...cell].filter((base, at) => base !== barcode[at]).length <= 1);
      if (known.includes(cell)) return cell;
      return near.length === 1 ? near[0] : near.length === 0 ? 'whitelistUnmatched' : 'whitelistAmbiguous';
    });
    const inputs = {
      input: [file('r.fq', fastq(cells))],
      whitelist: [file('list.txt', known.map((cell) => `${cell}-1\n`).join(''))],
    };
    const { rows, summary } = await run('extract', inputs, { readStructure: '6C' });
    expect(rows.map((row) => row.cell)).toEqual(outcomes.filter((outcome) => known.includes(outcome)));
    const tally = (reason: string) => [reason, outcomes.filter((outcome) => outcome === reason).length];
    expect(droppedRows(summary)).toEqual(Object.fromEntries(['whitelistUnmatched', 'whitelistAmbiguous'].map(tally)));
    expect(summary.correctedBarcodes).toBe(rows.length - cells.filter((cell) => known.includes(cell)).length);
  });

  test("a whitelist in UMI-tools' form corrects the variants that it lists, and no others", async () => {
    const whitelist = [file('w.tsv', 'AAAAAA\tAAAAAT,GGAAAA\t9\t1,1\nCCCCCC\t\t5\t\n')];
    const input = [file('r.fq', fastq(['AAAAAT', 'GGAAAA', 'CCCCCC', 'CCCCCA']))];
    const cells = async (options) =>
      (await run('extract', { input, whitelist }, { readStructure: '6C', ...options })).rows.map((row) => row.cell);
    expect(await cells({})).toEqual(['AAAAAA', 'AAAAAA', 'CCCCCC']);
    expect(await cells({ whitelistDistance: 1 })).toEqual(['AAAAAA', 'CCCCCC', 'CCCCCC']);
  });

  test('a whitelist corrects insertions and deletions with the Levenshtein metric, in cluster too', async () => {
    const inputs = {
      input: [file('r.fq', fastq(['GGATCACGTTGCA', 'GGATCACGTGCA', 'GGATCTTTTTTTT']))],
      whitelist: [file('w', 'ACGTTGCA\n')],
    };
    const { rows, summary } = await run('cluster', inputs, {
      leftFlank: 'GGATC',
      whitelistMetric: 'levenshtein',
      distance: 0,
    });
    expect(rows).toMatchObject([{ representative: 'ACGTTGCA', count: 2, members: 1 }]);
    expect([summary.rows, droppedRows(summary)]).toEqual([3, { whitelistUnmatched: 1 }]);
  });

  test.each([
    ['Sample_ID,index,index2\nliver,AAAA,CCCC\nlung,GGGG,TTTT\n'],
    ['liver\tAAAA+CCCC\nlung\tgggg-tttt\n'],
    ['\ufeffwell;Sample Name;barcode\r\nA1; liver;AAAACCCC\r\n;;\r\nA2;lung;GGGGTTTT\r\n'],
    ['>liver\nAAAACCCC\n>lung\nGGGGTTTT\n'],
  ])('the sample sheet %j names samples by an index in the read, its header or its own file', async (sheet) => {
    const indexes = ['AAAACCCC', 'GGGGTTTA', 'AAAATTTT'];
    const header = (index: string, at: number) => `r${at} 1:N:0:${index.slice(0, 4)}+${index.slice(4)}`;
    const inFile = (name: string, part) => file(name, fastq(indexes.map((index, at) => [`r${at}`, part(index)])));
    for (const [input, options] of [
      [[inFile('r.fq', (index) => `${index}ACGT`)], { readStructure: '8B+T' }],
      [[file('r.fq', fastq(indexes.map((index, at) => [header(index, at), 'ACGT'])))], {}],
      [
        [
          inFile('a_R1.fq', () => 'ACGT'),
          inFile('a_I2.fq', (index) => index.slice(4)),
          inFile('a_I1.fq', (index) => index.slice(0, 4)),
        ],
        {},
      ],
    ]) {
      const { rows, summary } = await run('extract', { input, samples: [file('sheet', sheet)] }, options);
      expect(rows).toMatchObject(['liver', 'lung'].map((sample) => ({ sample, sequence: 'ACGT' })));
      expect([droppedRows(summary), summary.correctedSamples]).toEqual([{ sampleUnmatched: 1 }, 1]);
    }
  });

  test('an option of a list is refused without the list', async () => {
    await expect(run('extract', PAIR, { whitelistDistance: 0 })).rejects.toThrow('--whitelist, which is not given');
  });

  test('two samples cannot share an index', async () => {
    const samples = [file('sheet.csv', 'sample,index\na,ACGTAC\nb,ACGTAC\n')];
    await expect(run('extract', { input: PAIR, samples })).rejects.toThrow(
      'sheet.csv line 3: ACGTAC is listed for both "a" and "b"',
    );
  });
});

describe.skipIf(!hasTestData)('real reads', () => {
  test('inDrop gives the 4,070 reads of UMI-tools, byte for byte', async () => {
    const inputs = {
      input: ['R1', 'R2'].map((read) => dataFile(`umi-tools/indrop_${read}.fastq.gz`)),
      whitelist: [dataFile('umi-tools/indrop_whitelist.tsv')],
    };
    const pattern =
      '(?P<cell_1>.{8,12})(?P<discard_2>GAGTGATTGCTTGTGACGCCTT{s<=2})(?P<cell_3>.{8})(?P<umi_1>.{6})T{3}.*';
    const { text, summary } = await runToText('extract', inputs, { pattern, keepReads: 'R2' }, 'fastq');
    expect(text === dataText('umi-tools/expected/indrop_extracted_R2.fastq.gz')).toBe(true);
    expect(droppedRows(summary)).toEqual({ noPatternMatch: 4406, whitelistUnmatched: 1524 });
    expect([summary.kept, summary.correctedBarcodes]).toEqual([4070, 170]);
  });

  test("the yeast reads give the 924 barcodes of Bartender's extractor", async () => {
    const parts = [1, 2, 3, 4].map((part) => `(?P<barcode_${part}>.{4,7})`);
    const pattern = `(?:TACC){s<=1}${parts[0]}AA${parts[1]}AA${parts[2]}TT${parts[3]}(?:ATAA){s<=1}`;
    const options = { pattern, strand: 'both', minMeanQuality: 30 };
    const { rows } = await run('extract', [dataFile('lineage/yeast_reads.fq.gz')], options);
    const lines = dataText('lineage/yeast_reads.fq.gz').split('\n');
    const theirs = dataText('lineage/expected/yeast_extracted.csv.gz')
      .trim()
      .split('\n')
      .map((line) => line.split(','));
    const nameAt = (line: string) => lines[Number(line) - 5].slice(1).split(' ')[0];
    expect(rows.map(({ name, barcode }) => [name, barcode])).toEqual(
      theirs.map(([barcode, line]) => [nameAt(line), barcode]),
    );
  });
});

test("keeps an input's column whose name extraction takes", async () => {
  const input = [file('in.csv', 'read,umi,sequence\nAACCGGTT,first,old\n')];
  const { rows } = await run('extract', input, { column: 'read', readStructure: ['4M+T'] });
  expect(rows).toEqual([{ umi: 'AACC', sequence: 'GGTT', input_umi: 'first', input_sequence: 'old' }]);
});

test.each([...'@[_'])('refuses %s among bases, wherever it stands', async (stray) => {
  for (let at = 1; at < 9; at++) {
    const bases = `${'ACGTACGTACGT'.slice(0, at)}${stray}ACGTACGT`;
    await expect(run('extract', fastq([bases]))).rejects.toThrow(`record 1: "${stray}" is not a base`);
  }
});
