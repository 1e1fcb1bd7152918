import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { isOnPath } from '../../src/on-path.js';
import { PRESETS } from '../../src/protocols/single-cell/presets.js';
import { singleCell } from '../../src/protocols/single-cell/single-cell.js';
import { runHere } from '../protocols/example.js';
import { droppedRows, fastq, hasTestData, reverseComplement, seeded } from '../reads/support.js';
import { hamtile, scratchFolder } from '../support/command.js';
import { readMatrix, readTsv, writeDroplets, writeGenome } from './simulation.js';
import { read, recordsOf, sam, samtools } from './support.js';

const hasAligners = isOnPath('minimap2') && isOnPath('subread-align');
const data = (path: string) => `${process.env.HAMTILE_TEST_DATA}/${path}`;

function setUp() {
  const folder = scratchFolder();
  const output = join(folder, 'out');
  const write = (name: string, text: string) => {
    writeFileSync(join(folder, name), text);
    return join(folder, name);
  };
  const run = (inputs, settings = {}) => runHere(singleCell, inputs, output, { device: 'cpu', ...settings });
  return { folder, output, write, run, path: (name: string) => join(output, 'samples', name) };
}

describe.skipIf(!hasAligners)('from reads', { timeout: 60_000 }, () => {
  test('recovers the cells, molecules and tags of a simulation, with a list and without', async () => {
    const { folder, run, path, write } = setUp();
    const { genes, ...references } = writeGenome(folder);
    const { input, barcodes, cells, truth, reads, qualities } = writeDroplets(folder, genes);
    const settings = { preset: '10x-3p-v3', aligner: 'minimap2' };
    const summary = await run({ input, ...references }, settings);
    expect(readMatrix(path('pbmc/raw_matrix')).entries).toEqual(truth);
    const filtered = readMatrix(path('pbmc/filtered_matrix'));
    expect(filtered.barcodes).toEqual(cells.toSorted());
    expect(filtered.entries).toEqual(new Map([...truth].filter(([key]) => cells.includes(key.slice(0, 16)))));
    expect(filtered.features[41]).toEqual(['G41', 'Name41', 'Gene Expression']);
    expect(summary.rows).toBe(reads.length);
    const dropped = droppedRows(summary);
    expect([Object.keys(dropped), dropped.unmapped + dropped.noGene]).toEqual([
      ['unmapped', 'noGene'],
      reads.filter(({ gene }) => !gene).length,
    ]);
    expect(readTsv(path('pbmc/cells.tsv')).filter(({ outlier }) => /mito/.test(outlier))).toMatchObject([
      { barcode: cells[0] },
    ]);

    const tagged = new Map(recordsOf(readFileSync(path('pbmc/tagged.bam'))).map(({ name, tags }) => [name, tags]));
    const found = reads.map((_, index) =>
      ['CR', 'CY', 'CB', 'UR', 'UY', 'UB', 'GX'].map((tag) => tagged.get(`r_${index}`)[tag]).join(),
    );
    expect(found).toEqual(
      reads.map(({ cell, trueCell, umi, trueUmi, gene }, index) =>
        [cell, qualities[index].slice(0, 16), trueCell, umi, qualities[index].slice(16), trueUmi, gene].join(),
      ),
    );

    // Half of the reads, by a coin, should see the molecules that the curve expects.
    const half = new Set(
      reads
        .filter(
          ({ trueCell, gene }, index) =>
            gene &&
            cells.includes(trueCell) &&
            qualities[index].charCodeAt(0) + qualities[index].charCodeAt(1) / 128 < 64.5,
        )
        .map(({ trueUmi }) => trueUmi),
    );
    const curve = readTsv(path('pbmc/saturation.tsv'));
    expect(half.size / 40 / Number(curve.find(({ share }) => share === '0.5').molecules_per_cell)).toBeCloseTo(1, 1);

    const whitelist = write('list.txt', barcodes.slice(0, -1).join('\n'));
    const again = await run(
      { input, ...references, whitelist },
      { ...settings, expectedCells: 40, dropOutliers: true, cellFastq: true },
    );
    expect(again.steps.map(({ reused }) => reused)).toEqual([true, true, true]);
    expect(again.dropped.barcodeUnmatched.rows).toBe(reads.filter(({ cell }) => cell === barcodes.at(-1)).length);
    const kept = readTsv(path('pbmc/cells.tsv'))
      .filter(({ outlier }) => !outlier)
      .map(({ barcode }) => barcode);
    expect([readMatrix(path('pbmc/filtered_matrix')).barcodes, kept.includes(cells[0])]).toEqual([kept, false]);
    expect(readdirSync(path('pbmc/fastq'))).toHaveLength(40);
    const own = gunzipSync(readFileSync(path(`pbmc/fastq/${cells[3]}.fastq.gz`)))
      .toString()
      .split('\n');
    expect(own.filter((_, line) => line % 4 === 1).sort()).toEqual(
      reads
        .filter(({ trueCell }) => trueCell === cells[3])
        .map(({ cdna }) => cdna)
        .sort(),
    );
  });

  test('the default aligner gives the true matrix, and a preset of the wrong version is warned of', async () => {
    const { folder, run, path } = setUp();
    const { genes, ...references } = writeGenome(folder);
    const { input, truth, reads, qualities } = writeDroplets(folder, genes, { cellCount: 4 });
    const summary = await run({ input, ...references }, { preset: '10x-3p-v3', threads: 1 });
    expect(samtools(['view', '-H', path('pbmc/tagged.bam')]).toString()).toMatch(/subread-align.*"-T" "1"/);
    expect([summary.rows, summary.warnings]).toEqual([reads.length, []]);
    expect(readMatrix(path('pbmc/raw_matrix')).entries).toEqual(truth);
    const tagged = new Map(recordsOf(readFileSync(path('pbmc/tagged.bam'))).map(({ name, tags }) => [name, tags]));
    expect(
      reads.map((_, index) => ['CR', 'UR', 'CY', 'UY'].map((tag) => tagged.get(`r_${index}`)[tag]).join('')),
    ).toEqual(reads.map(({ cell, umi }, index) => cell + umi + qualities[index]));
    const { warnings } = await run({ input, ...references }, { preset: '10x-3p-v2', aligner: 'minimap2' });
    expect(warnings).toEqual([expect.stringMatching(/have 12 bases.*Try --preset 10x-3p-v3/)]);
  });

  test.each([
    ['10x-3p-v3', 'TT', [expect.stringMatching(/have 10 bases.*Try --preset 10x-3p-v2/)]],
    ['10x-3p-v2', 'TT', []],
    ['10x-3p-v2', '', []],
  ])('%s on UMIs of 10 bases and then "%s"', async (preset, tail, warnings) => {
    const { folder, run, write } = setUp();
    const { genes, ...references } = writeGenome(folder);
    const random = seeded(3);
    const mates = [() => random.text(26) + tail, () => genes[1].cdna(1)];
    const input = mates.map((make, mate) => write(`s_R${mate + 1}.fq`, fastq(Array.from({ length: 60 }, make))));
    expect((await run({ input, ...references }, { preset, aligner: 'minimap2' })).warnings).toEqual(warnings);
  });

  const [A, B, U] = ['ACGTTGCAAGGCTTAC', 'GGATCCATCAGTACGT', 'CATGGTACCAGT'];
  const cut = (bases: string, length: number) => bases.slice(0, length);
  const LINKER = 'GAGTGATTGCTTGAGACGCCTT';
  const plain =
    (barcode: number, umi: number, turn = (cdna: string) => cdna) =>
    (cdna) => [cut(A, barcode), umi, `${cut(A, barcode)}${cut(U, umi)}TTTT`, turn(cdna)];
  /** The barcode, the UMI's length and the reads. */
  const LIBRARIES = {
    'cel-seq': plain(8, 4),
    'cel-seq2': (cdna) => [cut(A, 6), 6, `${cut(U, 6)}${cut(A, 6)}TTT`, cdna],
    'cel-seq2-8': (cdna) => [cut(A, 8), 6, `${cut(U, 6)}${cut(A, 8)}TTT`, cdna],
    'mars-seq': (cdna) => [cut(B, 4) + cut(A, 6), 4, `CCC${cut(B, 4)}${cdna}`, cut(A, 6) + cut(U, 4)],
    'mars-seq2': (cdna) => [cut(B, 4) + cut(A, 7), 8, `CCCCC${cut(B, 4)}${cdna}`, cut(A, 7) + cut(U, 8)],
    'drop-seq': plain(12, 8),
    'indrop-v1': (cdna) => [cut(B, 9) + cut(A, 8), 6, `${cut(B, 9)}${LINKER}${cut(A, 8)}${cut(U, 6)}TTTTT`, cdna],
    'indrop-v2': (cdna) => [cut(B, 11) + cut(A, 8), 6, cdna, `${cut(B, 11)}${LINKER}${cut(A, 8)}${cut(U, 6)}TTTT`],
    'indrop-v3': (cdna) => [cut(B, 8) + cut(A, 8), 6, cdna, cut(B, 8), 'TTTTCCCC', cut(A, 8) + cut(U, 6)],
    '10x-3p-v1': (cdna) => [cut(A, 14), 10, cdna, cut(A, 14), cut(U, 10)],
    '10x-3p-v2': plain(16, 10),
    '10x-3p-v3': plain(16, 12),
    '10x-3p-v4': plain(16, 12),
    '10x-5p-v1': plain(16, 10, reverseComplement),
    '10x-5p-v2': plain(16, 10, reverseComplement),
    '10x-5p-v3': plain(16, 12, reverseComplement),
  };
  test.each(Object.keys(PRESETS))('the preset %s finds the barcode, the UMI and the gene', async (preset) => {
    const { folder, run, path, write } = setUp();
    const { genes, ...references } = writeGenome(folder);
    const [barcode, umi, ...mates] = LIBRARIES[preset](genes[3].cdna(10));
    const input = mates.map((bases, index) => write(`s_R${index + 1}.fq`, fastq([bases])));
    await run({ input, ...references }, { preset, aligner: 'minimap2' });
    const [{ tags, cigar }] = recordsOf(readFileSync(path('s/tagged.bam')));
    expect([tags.CB, tags.UB, tags.GX, cigar]).toEqual([barcode, cut(U, umi), 'G3', '70M']);
  });

  test('keeps samples apart, names wells, and counts reads where there are no UMIs', async () => {
    const { folder, output, run, path, write } = setUp();
    const { genes, ...references } = writeGenome(folder);
    const input = [2, 3].flatMap((copies) => [
      write(`p${copies}_R1.fq`, fastq([...Array(copies).fill('AAAACCCC'), 'AAAACCCC'])),
      write(`p${copies}_R2.fq`, fastq([...Array(copies).fill(genes[1].cdna(1)), 'ACGT'])),
    ]);
    const whitelist = write('wells.csv', 'cell_id,barcode\nA1,AAAACCCC\n=B1,GGGGTTTT\n');
    const samples = write('sheet.csv', 'Sample,File\n<b>one</b>,p2\ntwo,p3_R1.fq\n');
    const summary = await run(
      { input, ...references, whitelist, samples },
      { readStructure: '8C,+T', aligner: 'minimap2' },
    );
    expect(droppedRows(summary)).toEqual({ tooShort: 2 });
    expect(readTsv(join(output, 'samples.tsv')).map(({ sample, molecules }) => [sample, molecules])).toEqual([
      ['<b>one</b>', '2'],
      ['two', '3'],
    ]);
    expect(readTsv(path('two/cells.tsv'))).toMatchObject([
      { name: 'A1', reads: '3' },
      { barcode: 'GGGGTTTT', reads: '0' },
    ]);
    const report = readFileSync(join(output, 'report.html'), 'utf8');
    expect(report).not.toContain('<b>one');
    expect(report).toMatch(/<text[^>]*>[^<]*Rank of the barcode/);
    await expect(run({ input, ...references }, { preset: '10x-3p-v3', aligner: 'minimap2' })).rejects.toThrow(
      /no read is left.*shorterThanStructure/,
    );
  });

  test.skipIf(!hasTestData)("gives scruff's reads per cell, alignments and matrix", async () => {
    const { output, path } = setUp();
    const scruff = (name: string) => data(`scruff/${name}`);
    const words = ['run', 'single-cell', ...[1, 2].map((mate) => scruff(`vandenBrink_1h1_L001_R${mate}_001.fastq.gz`))];
    words.push(
      '--genome',
      scruff('GRCm38_MT.fa'),
      '--annotation',
      scruff('GRCm38_MT.gtf'),
      '--whitelist',
      scruff('barcodes.txt'),
    );
    const { code, stderr } = await hamtile([
      ...words,
      '--preset',
      'cel-seq',
      '--min-quality',
      '10',
      '--truncate',
      '75',
      '-o',
      output,
    ]);
    expect(code, stderr).toBe(0);
    const ours = readTsv(path('vandenBrink_1h1/cells.tsv'));
    const expected = readTsv(scruff('expected/per_cell.tsv')).map(({ cell, umis, ...same }) => ({
      ...same,
      molecules: umis,
    }));
    expect(ours).toMatchObject(expected.sort((a, b) => (a.barcode < b.barcode ? -1 : 1)));
    const counts = readTsv(scruff('expected/counts.tsv')).flatMap(({ gene, ...cells }) =>
      Object.entries(cells).map(([barcode, count]) => [`${barcode} ${gene}`, Number(count)]),
    );
    expect(readMatrix(path('vandenBrink_1h1/filtered_matrix')).entries).toEqual(
      new Map(counts.filter(([, count]) => count > 0)),
    );
    const mapped = recordsOf(readFileSync(path('vandenBrink_1h1/tagged.bam'))).filter(
      ({ flag, tags }) => tags.CB && !(flag & 4),
    );
    expect(
      mapped.map(({ name, position, cigar, tags }) => [name, tags.UR, position, cigar, tags.GX ?? 'NA'].join()).sort(),
    ).toEqual(
      readTsv(scruff('expected/alignments.tsv'))
        .map((row) => [row.read, row.umi, row.position, row.cigar, row.gene].join())
        .sort(),
    );
  });
});

test('corrects each part of a split barcode against its own list', async () => {
  const { run, path, write } = setUp();
  const barcodes = ['AAAAACCCC', 'AAATACCCG', 'GGGGGGTTTT', 'GGGGGGTTAA', 'AAAAACCAC'];
  const input = write(
    'a.sam',
    sam(barcodes.map((barcode, index) => read(`r${index}`, 1, { tags: [`CR:Z:${barcode}`, 'UR:Z:ACGT', 'GX:Z:g'] }))),
  );
  const whitelist = [write('1.txt', 'AAAAA\nGGGGGG\n'), write('2.txt', 'CCCC\nTTTT\nCCAA\n')];
  const summary = await run({ input, whitelist });
  expect(recordsOf(readFileSync(path('a/tagged.bam'))).map(({ tags }) => tags.CB)).toEqual([
    'AAAAACCCC',
    'AAAAACCCC',
    'GGGGGGTTTT',
    undefined,
    undefined,
  ]);
  expect(droppedRows(summary)).toEqual({ barcodeUnmatched: 1, barcodeAmbiguous: 1 });
});

test.each(['-', '_'])('the parts of a barcode may be joined by %s, as other programs write them', async (mark) => {
  const { run, path, write } = setUp();
  const reads = ['AAAAA CCCC', 'AAATA CCCC-1'].map((barcode) =>
    read('r', 1, { tags: [`CR:Z:${barcode.replace(' ', mark)}`, 'UR:Z:ACGT', 'GX:Z:g'] }),
  );
  const input = write('a.sam', sam(reads));
  for (const lists of [['AAAAA\nGGGGG\n', 'CCCC\nTTTT\n'], ['AAAAACCCC\nGGGGGTTTT\n']]) {
    await run({ input, whitelist: lists.map((list, index) => write(`${index}.txt`, list)) });
    expect(recordsOf(readFileSync(path('a/tagged.bam'))).map(({ tags }) => tags.CB)).toEqual([
      'AAAAACCCC',
      'AAAAACCCC',
    ]);
  }
});

test('corrects UMIs by likelihood, and reads an annotation again only when it changes', async () => {
  const { run, write } = setUp();
  const umis = [...Array(40).fill('AAAAAAAA'), 'AAAAAAAC', ...Array(30).fill('AAAAAAAT')];
  const input = write('a.sam', sam(umis.map((umi) => read('r', 1, { tags: ['CB:Z:ACGT', `UR:Z:${umi}`] }))));
  const gene = (start: number) => write('genes.gtf', `chr1\tx\texon\t${start}\t200\t.\t+\t.\tgene_id "g";\n`);
  const annotation = gene(1);
  expect(await run({ input, annotation }, { umiMethod: 'likelihood' })).toMatchObject({ molecules: 2 });
  expect(await run({ input, annotation }, { umiMethod: 'components' })).toMatchObject({
    molecules: 1,
    steps: [{ reused: true }],
  });
  expect(await run({ input, annotation: gene(100) })).toMatchObject({ molecules: 0, steps: [{ reused: false }] });
});

test('accounts for every aligned read once', async () => {
  const { run, path, write } = setUp();
  const one = (more, tags = ['CB:Z:well7', 'UB:Z:ACGT', 'GX:Z:g']) =>
    read('r', 1, { ...more, tags: [...tags, ...(more.tags ?? [])] });
  const reads = [
    one({}),
    one({ flag: 256 }),
    one({ flag: 129 }),
    one({ flag: 4 }),
    one({ mapq: 3, tags: ['NH:i:2'] }),
    one({ mapq: 255, tags: ['NH:i:2'] }),
    one({}, ['UB:Z:ACGT', 'GX:Z:g']),
    one({}, ['CB:Z:well7', 'UB:Z:ACNT', 'GX:Z:g']),
    one({}, ['CB:Z:well7', 'UB:Z:ACGT', 'GX:Z:g;h']),
  ];
  const summary = await run({ input: write('a.sam', sam(reads)) });
  expect([summary.rows, droppedRows(summary)]).toEqual([
    7,
    { noBarcode: 1, unmapped: 1, multimapped: 1, severalGenes: 1, badUmi: 1 },
  ]);
  expect(readMatrix(path('a/filtered_matrix')).entries).toEqual(new Map([['well7 g', 1]]));
});

test.skipIf(!hasTestData)(
  "agrees with Cell Ranger's barcodes in its own BAM file",
  async () => {
    const { run, path } = setUp();
    const [input, whitelist] = [data('tenx/neurons_5000.bam'), data('tenx/neurons_cells.txt.gz')];
    await run({ input, whitelist });
    const cells = new Set(gunzipSync(readFileSync(whitelist)).toString().split(/\s+/));
    const ours = recordsOf(readFileSync(path('neurons_5000/tagged.bam')));
    const inCells = [...recordsOf(readFileSync(input)).entries()].filter(([, { tags }]) => cells.has(tags.CB));
    expect(inCells).toHaveLength(4229);
    expect(inCells.filter(([index, { tags }]) => `${ours[index].tags.CB}-1` !== tags.CB)).toEqual([]);
  },
  30_000,
);

test('on a plate that is mostly empty, the empty wells are the outliers', async () => {
  const { run, write, path } = setUp();
  const random = seeded(5);
  const wells = Array.from({ length: 30 }, () => random.text(16));
  const lines = wells
    .slice(0, 12)
    .flatMap((well) =>
      ['AAAA', 'CCCC'].map((umi) => read('r', 1, { tags: [`CR:Z:${well}`, `UR:Z:${umi}`, 'GX:Z:g'] })),
    );
  const inputs = { input: write('plate.sam', sam(lines)), whitelist: write('wells.txt', wells.join('\n')) };
  await run(inputs, { dropOutliers: true });
  expect(readMatrix(path('plate/filtered_matrix')).barcodes).toEqual(wells.slice(0, 12).sort());
});

test('says which tags it used, and which settings it had no use for', async () => {
  const { run, write } = setUp();
  const input = write('in.sam', sam([read('r', 1, { tags: ['CB:Z:ACGT', 'UB:Z:AAAA', 'XT:Z:g'] })]));
  const { inputs, warnings } = await run({ input }, { minQuality: 20, featureType: 'gene' });
  expect(inputs).toMatchObject([{ cell: 'CB', umi: 'UB', geneTag: 'XT' }]);
  expect(warnings).toEqual([
    '--min-quality has no effect: the reads are aligned already.',
    '--feature-type has no effect: there is no --annotation.',
  ]);
});

test('takes numbered aligned files for samples of their own', async () => {
  const { run, output, write } = setUp();
  const input = ['plate_1.sam', 'plate_2.sam'].map((name) =>
    write(name, sam([read('r_AAAA_CC', 1, { tags: ['GX:Z:g'] })])),
  );
  await run({ input });
  expect(readTsv(join(output, 'samples.tsv'))).toMatchObject([
    { sample: 'plate_1', cells: '1' },
    { sample: 'plate_2', cells: '1' },
  ]);
});

test('reports all that is missing before any work', async () => {
  const { run, write } = setUp();
  await expect(run({ input: write('a.fq', fastq(['ACGT'])) }, { expectedCells: 5, minMolecules: 2 })).rejects.toThrow(
    /Keep one.*--preset.*--genome.*--annotation/s,
  );
});
