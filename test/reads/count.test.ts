import { gunzipSync } from 'node:zlib';
import { parseTar } from 'nanotar';
import { describe, expect, test } from 'vitest';
import { writeTable } from '../../src/formats/write-table.js';
import { dataFile, dataText, droppedRows, fastq, file, hasTestData, run, seeded, startOperation } from './support.js';

const table = (rows: string[]) => [file('t.tsv', rows.map((row) => `${row.replaceAll(' ', '\t')}\n`).join(''))];
const lines = ({ rows, columns }) => [
  columns.join(' '),
  ...rows.map((row) => columns.map((name) => row[name]).join(' ')),
];
const MOLECULES = table([
  'cell gene umi reads',
  'c2 Actb AAAAAA 10',
  'c2 Actb AAAAAT 1',
  'c2 Actb AAAATT 8',
  'c1 Actb AAAAAA 1',
  'c1 Xist CCCCCC 3',
  'c1 Unassigned_NoFeatures CCCCCC 4',
  'c1 __ambiguous CCCCCC 1',
  ' Xist CCCCCC 2',
  'c1 Xist - 6',
]);

function naiveDirectional(counts: Map<string, number>) {
  const ranked = [...counts.keys()].sort((a, b) => counts.get(b) - counts.get(a) || (a < b ? -1 : 1));
  const leads = (a: string, b: string) =>
    [...a].filter((base, at) => base !== b[at]).length === 1 && counts.get(a) >= 2 * counts.get(b) - 1;
  const taken = new Set<string>();
  return ranked.filter((seed) => {
    if (taken.has(seed)) return false;
    const reached = new Set([seed]);
    for (const umi of reached) for (const other of ranked) if (leads(umi, other)) reached.add(other);
    for (const umi of reached) taken.add(umi);
    return true;
  }).length;
}

test('gives the molecules that a plain directional clustering of each cell and gene gives', async () => {
  const random = seeded(9);
  const reads = Array.from({ length: 5000 }, () => [
    `c${random.below(12)}`,
    `g${random.below(1 + random.below(9))}`,
    random.text(4, 'AAACCGT'),
  ]);
  const groups = new Map<string, Map<string, number>>();
  for (const [cell, gene, umi] of reads) {
    const counts = groups.get(`${cell} ${gene}`) ?? new Map();
    groups.set(`${cell} ${gene}`, counts.set(umi, 1 + (counts.get(umi) ?? 0)));
  }
  const expected = [...groups].map(
    ([key, counts]) => `${key} ${[...counts.values()].reduce((a, b) => a + b)} ${naiveDirectional(counts)}`,
  );
  const result = await run('count', table(['cell gene umi', ...reads.map((read) => read.join(' '))]));
  expect(lines(result)).toEqual(['cell gene reads molecules', ...expected.sort()]);
});

test.each(['GX', 'GE'])('a %s tag with several genes is dropped, as in dedup', async (tag) => {
  const records = ['g', 'g;h', 'g,h', '__ambiguous[g+h]', 'Unassigned_Ambiguity', '__no_feature', 'g_1'].map(
    (gene) => `r\t0\tc\t1\t60\t1M\t*\t0\t0\tA\tI\tUB:Z:ACGT\tXF:Z:CODING\t${tag}:Z:${gene}\n`,
  );
  const result = await run('count', [file('in.sam', `@SQ\tSN:c\tLN:9\n${records.join('')}`)]);
  expect(lines(result)).toEqual([`${tag} reads molecules`, 'g 1 1', 'g_1 1 1']);
  expect(droppedRows(result.summary)).toEqual({ severalGenes: 4, noFeature: 1 });
});

test("Drop-seq's kinds of region in XF are not taken for genes, and are counted when asked for", async () => {
  const rows = table(['XF UB', 'INTERGENIC ACGT', 'UTRN ACGT']);
  const result = await run('count', rows);
  expect(lines(result)).toEqual(['XF reads molecules', 'UTRN 1 1']);
  expect(droppedRows(result.summary)).toEqual({ noFeature: 1 });
  expect(lines(await run('count', rows, { feature: 'XF' }))).toContain('INTERGENIC 1 1');
});

test("a table's own features may hold any punctuation", async () => {
  expect(lines(await run('count', table(['feature umi', 'a;b ACGT'])))).toContain('a;b 1 1');
});

test('counts what it leaves out, by reason', async () => {
  const result = await run('count', MOLECULES);
  expect(lines(result)).toEqual(['cell gene reads molecules', 'c1 Actb 1 1', 'c1 Xist 3 1', 'c2 Actb 19 2']);
  expect(result.summary).toMatchObject({ rows: 9, count: 36, reads: 23, molecules: 4, entries: 3 });
  expect(result.summary.dropped).toEqual({
    noFeature: { rows: 2, count: 5 },
    noGroup: { rows: 1, count: 2 },
    noUmi: { rows: 1, count: 6 },
  });
});

test.each([
  [{ view: 'wide' }, ['gene c1 c2', 'Actb 1 2', 'Xist 1 0']],
  [{ view: 'wide', value: 'reads' }, ['gene c1 c2', 'Actb 1 19', 'Xist 3 0']],
  [{ view: 'wide', groupBy: 'none' }, ['gene molecules', 'Actb 2', 'Xist 1']],
  [{ method: 'components', value: 'molecules' }, ['cell gene molecules', 'c1 Actb 1', 'c1 Xist 1', 'c2 Actb 1']],
  [{ distance: 0, value: 'molecules' }, ['cell gene molecules', 'c1 Actb 1', 'c1 Xist 1', 'c2 Actb 3']],
  [{ minCount: 9 }, ['cell gene reads molecules', 'c2 Actb 11 1']],
  [{ umi: 'none' }, ['cell gene reads', 'c1 Actb 1', 'c1 Xist 9', 'c2 Actb 19']],
])('with %j', async (options, expected) => {
  const result = await run('count', MOLECULES, options);
  expect(lines(result)).toEqual(expected);
  const dropped = Object.values(result.summary.dropped).reduce((sum, { count }) => sum + count, 0);
  expect(result.summary.reads + dropped).toBe(36);
});

describe('from reads', () => {
  const files = [
    file('liver_S1_L001_R1_001.fq', fastq(['AAAAACGTACGT', 'AAAAACGTACGT', 'CCCCACGTACGT'])),
    file(
      'liver_S1_L002_R1_001.fq',
      fastq([
        ['s', 'AAATACGTACGA'],
        ['t', 'GGGGTTTTCCCC'],
      ]),
    ),
    file('lung_S2_L001_R1_001.fq', fastq([['u', 'AAAAacgtacga']])),
  ];
  const options = { readStructure: '4M8{barcode}', sampleFrom: 'file' };

  test('counts each barcode in each sample', async () => {
    expect(lines(await run('count', files, { ...options, view: 'wide' }))).toEqual([
      'barcode liver lung',
      'ACGTACGA 1 1',
      'ACGTACGT 2 0',
      'TTTTCCCC 1 0',
    ]);
  });

  test('merges barcodes over all samples before it counts their molecules', async () => {
    expect(lines(await run('count', files, { ...options, barcodeDistance: 1 }))).toEqual([
      'sample barcode reads molecules',
      'liver ACGTACGT 4 2',
      'liver TTTTCCCC 1 1',
      'lung ACGTACGT 1 1',
    ]);
  });

  test('counts whole reads where there are no fields', async () => {
    expect(lines(await run('count', files.slice(0, 1)))).toEqual([
      'sequence reads',
      'AAAAACGTACGT 2',
      'CCCCACGTACGT 1',
    ]);
    expect((await run('count', [file('empty.fq', '')], options)).rows).toEqual([]);
  });
});

test('a UMI without reads is no molecule, and links no others', async () => {
  const rows = ['gene umi reads', 'a AAAA 5', 'a AAAT 0', 'a AATT 5', 'a CCCC 0', 'b AAAA 0'];
  const result = await run('count', table(rows), { method: 'components' });
  expect(lines(result)).toEqual(['gene reads molecules', 'a 10 2']);
  expect(droppedRows(result.summary)).toEqual({ zeroCount: 3 });
});

test('MEX has a column for each cell and a row for each gene', async () => {
  const { result } = await startOperation('count', MOLECULES, {});
  const chunks = [];
  for await (const chunk of writeTable(result, 'mex')) chunks.push(chunk);
  const files = parseTar(Buffer.concat(chunks)).map(({ data }) => gunzipSync(data).toString());
  expect(files).toEqual([
    'c1\nc2\n',
    'Actb\tActb\tGene Expression\nXist\tXist\tGene Expression\n',
    '%%MatrixMarket matrix coordinate integer general\n2 2 3\n1 1 1\n2 1 1\n1 2 2\n',
  ]);
});

test('MEX refuses two cells whose labels join to one name', async () => {
  const { result } = await startOperation('count', table(['sample cell gene', 'a_b c Actb', 'a b_c Actb']), {});
  const firstChunk = writeTable(result, 'mex')[Symbol.asyncIterator]().next();
  await expect(firstChunk).rejects.toThrow('two different labels the name "a_b_c"');
});

test('finds the cell, gene and UMI among SAM tags', async () => {
  const line = (flag: number, tags: string) =>
    `r\t${flag}\tchr1\t5\t9\t2M\t*\t0\t0\tAC\t*\t${tags.replaceAll(' ', '\t')}\n`;
  const tags = 'CB:Z:ACGTACGT-1 GX:Z:G1 UB:Z:';
  const sam =
    line(0, `${tags}AAAA`) +
    line(16, `${tags}AAAA`) +
    line(256, `${tags}TTTT`) +
    line(0, `${tags}GGGG`) +
    line(0, 'UB:Z:CCCC');
  const result = await run('count', sam);
  expect(lines(result)).toEqual(['CB GX reads molecules', 'ACGTACGT-1 G1 3 2']);
  expect(droppedRows(result.summary)).toEqual({ secondaryAlignment: 1, noFeature: 1 });
});

test.each([
  [['a b', 'x1 y1'], {}, 'it is unclear what to count'],
  [['barcode', 'ACGTACGT'], { distance: 1 }, '--barcode-distance'],
  [['gene umi', 'Xist ACGT'], { barcodeDistance: 1 }, '"Xist" in column "gene" is not DNA'],
  [['gene umi', 'Actb AC!T'], {}, 't.tsv line 2: character 3'],
])('%j with %j is refused', async (rows, options, message) => {
  await expect(run('count', table(rows), options)).rejects.toThrow(message);
});

test.skipIf(!hasTestData)("gives UMI-tools' counts per cell and gene, from the BAM file and from a table", async () => {
  const bam = () => [dataFile('umi-tools/chr19_gene_tags.bam')];
  const namePattern = 'CELL_(?P<cell>[ACGTN]+):UMI_(?P<umi>[ACGTN]+)';
  const { rows } = await run('extract', bam(), { namePattern });
  const fromTable = await run(
    'count',
    table(['cell gene umi', ...rows.map((row) => `${row.cell} ${row.XF} ${row.umi}`)]),
  );
  const fromBam = await run('count', bam(), { namePattern });
  const expected = dataText('umi-tools/expected/counts_per_cell_per_gene.tsv').trim().split('\n').slice(1);
  for (const result of [fromTable, fromBam]) {
    expect(result.rows.map((row) => `${row.gene ?? row.XF}\t${row.cell}\t${row.molecules}`).sort()).toEqual(expected);
  }
});

test('counts a field of any name', async () => {
  const result = await run('count', fastq(['AAAACC', 'AAAAGG', 'TTTTGG']), { readStructure: ['4{BC}+T'] });
  expect(lines(result)).toEqual(['BC reads', 'AAAA 2', 'TTTT 1']);
});
