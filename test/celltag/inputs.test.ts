import { existsSync } from 'node:fs';
import { dirname } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { droppedOf, redone } from '../bulk/support.js';
import { hamtile } from '../support/command.js';
import { bam, celltag, matrixOf, record, sam, tag, tsv } from './support.js';

const [A, B, C] = ['AAACCTGAGTATGACA-1', 'CCACCTGCAGCCTATA-1', 'GGACCTGGTAAGTAGT-1'];
const [X, Y] = ['AAACTGCT', 'TTTAGCAA'];
const MATRIX = ['cell tag umis', `${A} ${X} 2`, `${A} ${Y} 3`, `${B} ${Y} 1`];

const v1 = (bases) => `TTACCGGT${bases}GAATTCGA`;

test('a BAM file gives the distinct UMIs of listed cells, and accounts for every read', async () => {
  const { go, write, lines } = celltag();
  const input = write(
    's.bam',
    bam([
      ...['AA', 'AA', 'CC'].map((umi) => record(v1(X), A, umi)),
      ...['AA', '', '', 'GG'].map((umi) => record(v1(Y), A, umi)),
      record(v1(Y), B, 'AA'),
      record(v1(Y), C, 'AA'),
      record(v1(Y), '', 'AA'),
      record(v1('AANCTGCT'), A, 'TT'),
      record(`AAGGT${X}GAATTC`, A, 'TT'),
      record('*', A, 'TT'),
    ]),
  );
  const options = {
    whitelist: write('list.txt', `${X}\n${Y}\n`),
    cellList: write('barcodes.tsv.gz', gzipSync(`${A}\n${B}\n`)),
  };
  const summary = await go(input, options);
  expect(lines('matrix.tsv')).toEqual(MATRIX);
  expect([summary.count, droppedOf(summary)]).toEqual([13, { noMotif: 3, noCell: 1, notOnCellList: 1 }]);
  expect(summary.warnings).toEqual([]);
  const bare = write('bare.txt', `${A.slice(0, -2)}\n`);
  expect(redone(await go(input, { ...options, cellList: bare }))).toEqual(['matrix']);
  expect(lines('matrix.tsv')).toEqual(MATRIX.slice(0, 3));
  await expect(go(input, { ...options, umi: 'XM' })).rejects.toThrow('has the tag XM. Name the right one with --umi');
});

test("each library is found by its own motif or the user's, on the chosen strand", async () => {
  const { go, write, lines } = celltag();
  const reads = [
    v1(X),
    `GTGATG${X}GAATTC`,
    `TGTACG${X}GAATTC`,
    'GAATTCTTGCTAAAACCGG',
    'CATCATAAGTCCTAGTAG',
    'CTCTCACGTACGAGAG',
  ];
  const input = write('s.bam', bam(reads.map((bases) => record(bases, 'c', 'AA'))));
  const found = async (options) => (await go(input, options)) && lines('matrix.tsv').slice(1);
  expect(await found({})).toEqual([`c ${X} 1 V1`, `c ${X} 1 V2`, `c ${X} 1 V3`]);
  expect(await found({ library: ['v1'], strand: 'both' })).toEqual([`c ${X} 1`, `c ${Y} 1`]);
  expect(await found({ library: ['V1'], strand: 'reverse' })).toEqual([`c ${Y} 1`]);
  const motif = 'multi=CATCATNNGTNNTAGTAG,V4=CTCTC([ACGT]{6,8})GAGAG'.split(',');
  expect(await found({ motif })).toEqual(['c AAGTCC 1 multi', 'c ACGTAC 1 V4']);
});

test('reads can come through a pipe', async () => {
  const { output, lines } = celltag();
  const { code, stderr } = await hamtile(['run', 'celltag', '-', '-o', output], {
    input: sam([record(v1(X), A, 'AA')]),
  });
  expect(code, stderr).toBe(0);
  expect(stderr).toContain('there is no --cell-list');
  expect(lines('matrix.tsv')[1]).toBe(`${A} ${X} 1`);
});

test.each([
  [
    'parsed reads',
    tsv('Read.ID Cell.BC UMI Cell.Tag', [
      ...['AA', 'CC'].map((umi) => ['r', A, umi, X]),
      ...['AA', 'CC', 'GG', 'GG'].map((umi) => ['r', A, umi, Y]),
      ['r', B, 'AA', Y],
    ]),
  ],
  [
    'a long matrix with repeats and zeros',
    `Cell,Tag,UMIs\n${A}, ${X.toLowerCase()},2\n${A},${Y},1\n${A},v1.${Y},2.0\n${B},${X},0\n${B},${Y},1\n`,
  ],
  ['a wide matrix with totals', `cell,${X},${Y}\n${A},2,3\n${B},,1\nTotal,2,4\n`],
  ['a wide matrix', `Cell.BC\t${X}\t${Y}\n${A}\t2\t3\n${B}\tNA\t1\n`],
  ["R's write.csv", `"","v1.${X}","v1.${Y}"\n"${A}",2,3\n"${B}",0,1\n`],
  ["R's write.csv with row numbers", `"","Cell.BC","${X}","${Y}"\n"1","${A}",2,3\n"2","${B}",0,1\n`],
  ["R's write.table", `"${X}" "${Y}"\n"${A}" 2 3\n"${B}" 0 1\n`],
])('reads %s', async (_, content) => {
  const { go, write, lines } = celltag();
  await go(write('table.txt', content));
  expect(lines('matrix.tsv')).toEqual(MATRIX);
});

test('reads a MEX folder, and refuses one that is cut off or mislabelled', async () => {
  const { go, write, lines } = celltag();
  const head = '%%MatrixMarket matrix coordinate integer general\n%metadata: {"a": "b, c"}\n2 2 3\n';
  write('mex/barcodes.tsv.gz', gzipSync(`${A}\n${B}\n`));
  write('mex/features.tsv', `${X}\t${X}\tCustom\n${Y}\t${Y}\tCustom\n`);
  const folder = dirname(write('mex/matrix.mtx.gz', gzipSync(`${head}1 1 2\n2 1 3\n2 2 1\n`)));
  await go(folder);
  expect(lines('matrix.tsv')).toEqual(MATRIX);
  write('mex/matrix.mtx.gz', gzipSync(`${head}1 1 2\n`));
  await expect(go(folder)).rejects.toThrow('it has 1 entries');
  write('mex/barcodes.tsv.gz', gzipSync(`${A}\n`));
  await expect(go(folder)).rejects.toThrow('line 3: "2 2 3" does not fit 2 features as rows and 1 barcodes');
});

test('a barcode is another cell in each sample, and a tag another tag in each library', async () => {
  const { go, write, lines, clones } = celltag();
  const input = [
    write('day3_V1.tsv', matrixOf({ a: [1, 2], b: [3, 4], c: [5, 6] })),
    write('day3_V2.tsv', matrixOf({ a: [5, 6], b: [5, 6] })),
    write('day9_V1.tsv', matrixOf({ a: [3, 4], b: [7, 8], c: [7, 8] })),
  ];
  const list = (name, tags) => write(name, tags.map(tag).join('\n'));
  const whitelist = [list('V2.list', [5, 6, 7, 8]), list('V1.list', [1, 2, 3, 4, 5, 6])];
  await go(input, { whitelist });
  expect(lines('clones.tsv')).toEqual([
    'cell clone library sample',
    'day3_b 1 V1 day3',
    'day9_a 1 V1 day9',
    'day3_a 2 V2 day3',
    'day3_b 2 V2 day3',
  ]);
  expect(lines('clone_sizes.tsv').slice(1)).toEqual(['1 V1 day3 1', '1 V1 day9 1', '2 V2 day3 2']);
  expect(lines('links.tsv').at(-1)).toBe('CellTagV1_1 CellTagV2_2 CellTagV1 CellTagV2_2');
  await go(input, { whitelist, perSample: true });
  expect(clones()).toEqual(['day3_a day3_b']);
  expect(droppedOf(await go(input, { whitelist, library: ['V1'] }))).toEqual({ otherLibrary: 8 });
  await expect(go(input, { whitelist: whitelist[1] })).rejects.toThrow('tags of V2, and no whitelist for it');
});

test("a run's matrix and its clones can be the input of another", async () => {
  const [first, second] = [celltag(), celltag()];
  const cells = matrixOf({ a: [1, 2], b: [1, 2], c: [3, 4] });
  await first.go(['x_V1', 'x_V2', 'y_V1'].map((name) => first.write(`${name}.tsv`, cells)));
  await second.go(`${first.output}/matrix.tsv`);
  for (const name of ['matrix.tsv', 'links.tsv']) expect(second.text(name)).toBe(first.text(name));
  await second.go(`${first.output}/cells.tsv`);
  expect(second.text('links.tsv')).toBe(first.text('links.tsv'));
  await second.go(`${first.output}/clones.tsv`);
  expect(second.lines('links.tsv').sort()).toEqual(first.lines('links.tsv').sort());
});

test("files with Cell Ranger's names are told apart by their folders, or by a sheet", async () => {
  const { go, write, lines } = celltag();
  const reads = bam([A, B].map((cell) => record(v1(X), cell, 'AA')));
  const input = ['d1', 'd12'].map((name) => write(`${name}/outs/possorted_genome_bam.bam`, reads));
  const cellList = [write('d12/outs/barcodes.tsv', B), write('d1/outs/barcodes.tsv', A)];
  await go(input, { cellList });
  expect(lines('cells.tsv').slice(1)).toEqual([`d1_${A}  d1 ${A}`, `d12_${B}  d12 ${B}`]);
  const samples = write('sheet.csv', 'sample,file,cell list\nearly,d1,d12/outs/barcodes.tsv\nlate,d12,d1\n');
  expect(redone(await go(input, { cellList, samples }))).toEqual(['matrix']);
  expect(lines('cells.tsv').slice(1)).toEqual([`early_${B}  early ${B}`, `late_${A}  late ${A}`]);
  await expect(go(input, { cellList: write('some.txt', A) })).rejects.toThrow('which of the samples d1, d12');
});

test('one cell list can serve several samples, through its column of samples', async () => {
  const { go, write, lines } = celltag();
  const input = ['x_v2.sam', 'x_v3.sam'].map((name) =>
    write(name, sam([A, B].map((cell) => record(v1(X), cell, 'AA')))),
  );
  const cellList = write('cells.csv', `sample,barcode\nx_v2,${A}\nx_v3,${B}\n`);
  await go(input, { cellList, library: ['V1'] });
  expect(lines('matrix.tsv').slice(1)).toEqual([`x_v2_${A} ${X} 1 x_v2`, `x_v3_${B} ${X} 1 x_v3`]);
  await go(input[1], { cellList, library: ['V1'] });
  expect(lines('matrix.tsv').slice(1)).toEqual([`${B} ${X} 1`]);
});

test('files of one name in different folders are different samples', async () => {
  const { go, write, clones } = celltag();
  await go(['x/tags.tsv', 'y/tags.tsv'].map((name) => write(name, matrixOf({ a: [1, 2] }))));
  expect(clones()).toEqual(['x_tags_a y_tags_a']);
});

test.each([
  ['cell\ttag\tumis\na\tACGTACGT\t2\nb\tACGT?CGT\t2\n', {}, 'in.tsv line 3: the tag "ACGT?CGT" is not DNA'],
  [
    'cell\ttag\tumis\na\tACGTACGT\t2.5\n',
    {},
    'line 2: the count "2.5" is not a whole number. Write it in plain digits.',
  ],
  ['cell\ttag\tumi\na\tACGTACGT\t2\n', {}, 'Call it "umis"'],
  ['cell\ttag\treads\na\tACGTACGT\t2\n', {}, 'no column "umi" of sequences or "umis" of counts'],
  ['cell\ttag\tumis\tlibrary\na\tACGTACGT\t2\tV9\n', {}, 'line 2: there is no library "V9"'],
  ['cell\ttag\tumis\na\tACGTACGT\t2\n', { library: ['V1', 'V2'] }, 'nothing says which library'],
  ['cell\ttag\tumis\tsample\nb_c\tACGTACGT\t2\ta\nc\tACGTACGT\t2\ta_b\n', {}, 'Two cells would be called "a_b_c"'],
  [`${A}\t${X}\t2\n${B}\t${Y}\t2\n`, {}, 'Name them cell, umi and tag'],
  [`V1\tV2\tV3\n${A}\t${X}\t2\n`, {}, 'Name them cell, umi and tag'],
  [`${X},${Y}\n1,2\n3,4\n`, {}, 'no column names the cells'],
  ['cell\tV1\na\t1\nb\t2\nTotal\t3\n', {}, 'line 4: this row is of no cell'],
  ['@r\nACGT\n+\nIIII\n', {}, 'these reads have no cell barcodes'],
  ['', {}, 'the file is empty'],
  ['cell\tV1\na\t1\na\t2\n', {}, 'line 3: "a" is in another clone of V1'],
  ['cell\tV1\na\t1\n', { showClones: ['V1_2'] }, 'there is no clone "V1_2"'],
  ['cell\tV1\na\t1\n', { colourBy: 'day' }, 'no column "day"'],
  ['cell\tV1\na\t1\n', { motif: ['V4=(AC)(GT)'] }, '--motif'],
  ['cell\tV1\na\t1\n', { motif: ['V4=ACGT'] }, 'must have one tag'],
  ['cell\tV1\na\t1\n', { jaccard: 1 }, 'Add --jaccard-inclusive'],
])('refuses %j with %j, and writes nothing', async (content, options, message) => {
  const { go, write, output } = celltag();
  await expect(go(write('in.tsv', content), options)).rejects.toThrow(message);
  expect(existsSync(`${output}/clones.tsv`)).toBe(false);
});

test("refuses a cell list that has none of the sample's cells", async () => {
  const { go, write } = celltag();
  const running = go(write('in.tsv', matrixOf({ [A]: [1] })), { cellList: write('list.txt', B) });
  await expect(running).rejects.toThrow(`none of its barcodes, such as "${A}"`);
});

test('an input without tags gives empty tables and a warning', async () => {
  const { go, write, lines } = celltag();
  for (const input of [write('in.tsv', 'cell\ttag\tumis\n'), write('in.bam', bam([record('ACGT', A, 'AA')]))]) {
    expect((await go(input, { tagDistance: 1 })).warnings.join()).toContain('No cell has a tag');
    expect(lines('clones.tsv')).toEqual(['cell clone']);
  }
});
