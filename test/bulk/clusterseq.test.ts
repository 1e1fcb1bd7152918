import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { bench, cellsOf, droppedOf, fastq, redone, times } from './support.js';

const MARKERS = { leftFlank: 'AAAA', rightFlank: 'TTTT', distance: 1 };
const read = (tag, barcode, scores = 'I'.repeat(barcode.length), outside = 'I') => [
  `${tag}AAAA${barcode}TTTT`,
  `${outside.repeat(tag.length + 4)}${scores}${outside.repeat(4)}`,
];
const READS = fastq([
  ...times(3, read('CTAG', 'ACGTACGT', '#IIIIIII')),
  ...times(2, read('CTAG', 'ACGTACGT', 'IIIIIII=', '#')),
  read('CTAG', 'ACGTCCGT'),
  read('CTAG', 'GGGGCCCC'),
  read('CTAG', 'GGGGCCCC', '###IIIII'),
  ...times(4, read('ACGT', 'ACGTACGA')),
  ...times(2, read('ACGT', 'GGGGCCCC')),
  read('GGGG', 'ACGTACGT'),
  'CTAGAACAACGTACGTTTTT',
]);
const TAGLIST = 'other GGGG\r\n\r\nrun1\tCTAG\r\n     acgt\r\n\tTTAACC\r\n';

test('reads are split by tag, masked, and clustered to a consensus that no read spells', async () => {
  const { go, write, text } = bench('clusterseq');
  const [input, taglist] = [write('run1.fastq', READS), write('taglist.txt', TAGLIST)];
  const summary = await go(input, { ...MARKERS, taglist });
  expect(droppedOf(summary)).toEqual({ noFlanks: 1, tooManyUnknown: 1, unknownTag: 1 });
  expect(text('run1.CTAG_clusters.csv')).toBe('ACGTACGT,6\nGGGGCCCC,1\n');
  expect(text('run1.CTAG_reads.txt')).toBe(
    `${'NCGTACGT\t#IIIIIII\n'.repeat(3)}${'ACGTACGN\tIIIIIII=\n'.repeat(2)}ACGTCCGT\tIIIIIIII\nGGGGCCCC\tIIIIIIII\n`,
  );
  expect(text('run1.TTAACC_clusters.csv') + text('run1.TTAACC_reads.txt')).toBe('');
  expect(text('merged_clusters.csv')).toBe(
    'barcode,run1.CTAG,run1.ACGT,run1.TTAACC\nACGTACGT,6,0,0\nACGTACGA,0,4,0\nGGGGCCCC,1,2,0\n',
  );
  expect(text('merged_clusters_histogram.csv')).toBe('size,clusters\n1 to 1,0\n2 to 3,1\n4 to 7,2\n');

  expect(redone(await go(input, { ...MARKERS, taglist, maskQuality: 0 }))).toEqual(['mask-run1', 'cluster-run1']);
  expect(text('run1.CTAG_clusters.csv')).toBe('ACGTACGT,6\nGGGGCCCC,2\n');
});

test('cluster files are merged alone, with wildcards and by both filter rules', async () => {
  const { go, write, text } = bench('clusterseq');
  const input = [
    write('a.CTAG_clusters.csv', 'ACGTACGN,6\nGGGGCCCC,1\nTTTTTTTT,9\n'),
    write('a.ACGT_clusters.csv', 'ACGTACGA,4\nGGGGCCCA,2\n'),
  ];
  const filtered = async (options) => {
    await go(input, options);
    return text('merged_clusters_filtered.csv').split('\n').slice(1, -1);
  };
  expect(await filtered({})).toHaveLength(5);
  expect(await filtered({ minCountForFilter: 1 })).toEqual([]);
  const combined = { mergeDistance: 0, minCountForFilter: 4 };
  expect(await filtered(combined)).toEqual(['ACGTACGA,6,4']);
  expect(await filtered({ ...combined, filterRule: 'any' })).toEqual(['ACGTACGA,6,4', 'TTTTTTTT,9,0']);
  const wider = { mergeDistance: 1, minCountForFilter: 1, histogramBinGrowthFactor: 10 };
  expect(await filtered(wider)).toEqual(['ACGTACGA,6,4', 'GGGGCCCA,1,2']);
  expect(text('merged_clusters_histogram.csv')).toBe('size,clusters\n1 to 9,2\n10 to 99,1\n');
  const more = [write('none_clusters.csv', ''), write('merged_clusters.csv', text('merged_clusters.csv'))];
  expect(await go([...input, ...more])).toMatchObject({ count: 22, samples: 3 });
});

test('subsampling keeps about its share, the same for a seed, with a sheet as the taglist', async () => {
  const { go, write, text } = bench('clusterseq');
  const input = write('run1.fq', fastq(times(1000, 'CTAGAAAAACGTACGTTTTTTTGC')));
  const options = {
    ...MARKERS,
    between: '8',
    subsample: 0.25,
    taglist: write('t.csv', 'FASTQ,Tag\nrun1,CTAG\n'),
  };
  const kept = async (seed) => {
    const { notSampled } = droppedOf(await go(input, { ...options, seed }));
    expect(cellsOf(text('run1.CTAG_clusters.csv'), ',')).toEqual([['ACGTACGT', String(1000 - notSampled)]]);
    return 1000 - notSampled;
  };
  const first = await kept(1);
  expect(Math.abs(first - 250)).toBeLessThan(50);
  expect([(await kept(2)) === first, await kept(1)]).toEqual([false, first]);
});

test('files in which nothing is found give empty tables and a warning', async () => {
  const { go, write, text } = bench('clusterseq');
  const input = [write('a.fq', fastq(['CCCCCCCCCCCC'])), write('b.fq', '')];
  const { warnings } = await go(input, { ...MARKERS, taglist: write('t.txt', 'a CTAG\nb CTAG\n') });
  expect(text('merged_clusters.csv')).toBe('barcode,a.CTAG,b.CTAG\n');
  expect(warnings.join()).toContain('no read with the tag CTAG');
});

test('all faults of a taglist are reported together', async () => {
  const { go, write } = bench('clusterseq');
  const taglist = write('t.txt', ' ACGT\nrun2 CTAG\n CTAG\n CXAG\n');
  await expect(go(write('run1.fq', READS), { taglist })).rejects.toThrow(
    /line 1: this tag belongs to no file.*line 3: run2 already.*line 4: the tag must be bases.*has no "run1"/s,
  );
});

test('a barcode runs to the last end marker that --between allows', async () => {
  const { go, write, text } = bench('clusterseq');
  const input = write('s.fq', fastq(['CTAGAAAACGCGCGTTTTCAGCAGTTTT']));
  const settings = { ...MARKERS, taglist: write('tags.txt', 's CTAG\n') };
  for (const [between, barcode] of [
    ['4-8', 'CGCGCG'],
    ['4-', 'CGCGCGTTTTCAGCAG'],
  ]) {
    await go(input, { ...settings, between });
    expect(text('s.CTAG_clusters.csv')).toBe(`${barcode},1\n`);
  }
  await expect(go(input, { ...settings, between: '2000' })).rejects.toThrow('at most 1024 bases');
});

test('swapped markers are warned of in the terms of the protocol', async () => {
  const { go, write } = bench('clusterseq');
  const [input, taglist] = [write('run1.fastq', READS), write('taglist.txt', 'run1 CTAG\n')];
  const { warnings } = await go(input, { leftFlank: 'TTTT', rightFlank: 'AAAA', taglist });
  expect(warnings).toEqual([
    expect.stringContaining('run1.fastq: nearly all reads lack the markers'),
    expect.stringContaining('no read with the tag CTAG'),
  ]);
});

test('a wrong taglist is one error, a compressed one is read, and masking is blamed for its own losses', async () => {
  const { go, write } = bench('clusterseq');
  const input = write('run1.fastq', READS);
  await expect(go(input, { ...MARKERS, taglist: input })).rejects.toThrow(/^\S+: most lines have no tag\. [^\n]+$/);
  const quoted = write('quoted.txt', '"run1"\t"CTAG"\n""\t"ACGT"\n');
  expect(await go(input, { ...MARKERS, taglist: quoted })).toMatchObject({ samples: 2 });
  const taglist = write('tags.tsv.gz', gzipSync('run1\tCTAG\nrun1\tACGT\n'));
  expect((await go(input, { ...MARKERS, taglist, maskQuality: 41 })).warnings).toEqual([
    'run1: most barcodes have too many bases of low quality. See --mask-quality and --max-n.',
  ]);
});
