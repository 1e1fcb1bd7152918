import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { BlockQueue } from '../../src/alignments/dedup/block-queue.js';
import { DistantMates } from '../../src/alignments/dedup/distant-mates.js';
import { coordinate, VERDICT } from '../../src/alignments/dedup/verdicts.js';
import { dedup } from '../../src/index.js';
import { dataFile, dataText, droppedRows, file, hasTestData, run, seeded } from '../reads/support.js';
import { hamtile, scratchFolder } from '../support/command.js';
import { read, recordsOf, runDedup, sam, samtools, sortedBam } from './support.js';

const copies = (count: number, make: (index: number) => string | string[]) =>
  Array.from({ length: count }, (_, index) => make(index)).flat();

function pair(name: string, first: number, second: number, more = {}) {
  const length = first <= second ? second + 20 - first : second - first - 20;
  const [one, two] = first <= second ? [99, 147] : [83, 163];
  return [
    read(name, first, { flag: one, mate: '=', matePosition: second, length, ...more }),
    read(name, second, { flag: two, mate: '=', matePosition: first, length: -length, ...more }),
  ];
}

describe.skipIf(!hasTestData)("UMI-tools' data", () => {
  test('keeps as many reads as UMI-tools by every method', async () => {
    const rows = dataText('umi-tools/expected/dedup_reads_kept.tsv').trim().split('\n').slice(1);
    expect(rows).toHaveLength(7);
    for (const [method, distance, total, kept] of rows.map((row) => row.split('\t'))) {
      const options = method === 'ignore-umi' ? { umi: 'none' } : { method: method.replace('cluster', 'components') };
      const { records, summary } = await runDedup(dataFile('umi-tools/chr19.bam'), {
        ...options,
        distance: Number(distance) || 1,
      });
      expect([method, summary.rows, records.length]).toEqual([method, Number(total), Number(kept)]);
    }
  });

  test('count gives its table per cell and gene, before and after dedup', async () => {
    const expected = dataText('umi-tools/expected/counts_per_cell_per_gene.tsv').trim().split('\n').slice(1);
    const namePattern = 'CELL_(?P<cell>[ACGT]+):UMI_(?P<umi>[ACGTN]+)';
    const { rows } = await run('count', [dataFile('umi-tools/chr19_gene_tags.bam')], { namePattern });
    expect(rows.map(({ XF, cell, molecules }) => `${XF}\t${cell}\t${molecules}`).sort()).toEqual(expected);
    const { records } = await runDedup(dataFile('umi-tools/chr19_gene_tags.bam'), { by: 'gene' });
    const keys = records.map(({ name, tags }) => `${tags.XF}\t${/CELL_(\w+)/.exec(name)[1]}`);
    expect([...new Set(keys)].map((key) => `${key}\t${keys.filter((other) => other === key).length}`).sort()).toEqual(
      expected,
    );
  });

  test("groups Cell Ranger's alignments by its own tags", async () => {
    const source = readFileSync(`${process.env.HAMTILE_TEST_DATA}/tenx/neurons_5000.bam`);
    const usable = recordsOf(source).filter(
      ({ flag, tags }) => !(flag & 256) && tags.CB && tags.UB && /^\w+$/.test(tags.GX ?? ''),
    );
    const { records } = await runDedup(source, { by: 'gene', method: 'unique' });
    expect(records).toHaveLength(new Set(usable.map(({ tags }) => tags.CB + tags.GX + tags.UB)).size);
  });
});

test("groups by the unclipped 5' end and the strand, and keeps the best-mapped read of the leading UMI", async () => {
  const { names, summary } = await runDedup([
    read('a_AAAA', 100, { mapq: 10 }),
    read('b_AAAA', 105, { cigar: '2H5S15M', mapq: 30 }),
    read('c_AAAA', 100, { cigar: '30M', mapq: 20 }),
    read('d_AAAT', 100),
    read('e_AAAA', 81, { flag: 16 }),
    read('f_AAAA', 41, { flag: 16, cigar: '5M45N5M5S' }),
    read('g_AAAA', 101),
    read('h_AAAA', 100, { reference: 'chr2' }),
    read('i_AAAA', 100, { flag: 256 }),
    read('j_AAAA', 0, { flag: 4, reference: '*', cigar: '*' }),
    read('nameless', 100),
  ]);
  expect(names).toEqual(['f_AAAA', 'g_AAAA', 'b_AAAA', 'h_AAAA']);
  expect(droppedRows(summary)).toEqual({ duplicate: 4, secondaryAlignment: 1, unmapped: 1, noUmi: 1 });
});

test('likelihood finds the molecules of a simulation with one model, as count does, wherever rounds end', async () => {
  const random = seeded(8);
  const misread = (umi: string) => umi.replace(/./g, (base) => (random.below(50) === 0 ? random.text(1) : base));
  const reads = copies(3000, (molecule) => {
    const [umi, gene] = [random.text(10), molecule % 300];
    const tags = () => [`UR:Z:${misread(umi)}`, `GX:Z:g${gene}`];
    return copies(3 + random.below(8), () => read('r', 1 + 5000 * gene, { tags: tags() }));
  });
  const bam = sortedBam(reads);
  const { summary } = await runDedup(bam, { method: 'likelihood', distance: 2 });
  expect(Math.abs(summary.molecules - 3000)).toBeLessThan(30);
  expect(summary.model.substitutionRate).toBeCloseTo(0.015, 2);
  const counted = await run('count', [file('in.bam', bam)], { method: 'likelihood', distance: 2 });
  expect(counted.summary.molecules).toBe(summary.molecules);

  // Enough distinct UMIs for the model to be fitted before the end, where longer ones come.
  const many = copies(130_000, (index) => read(`r_${random.text(6)}`, 1 + 100 * (index >> 4)));
  const late = [...copies(30, () => read(`late_${'A'.repeat(40)}`, 9e6)), read(`late_${'A'.repeat(39)}C`, 9e6)];
  const [plain, padded] = [[], [`XX:Z:${'x'.repeat(100)}`]].map((tags) =>
    sam([...many, ...late].map((line) => [line, ...tags].join('\t'))),
  );
  const [one, other] = [
    await runDedup(plain, { method: 'likelihood' }),
    await runDedup(padded, { method: 'likelihood' }),
  ];
  expect(one.summary.model).toEqual(other.summary.model);
  expect(one.names.join()).toBe(other.names.join());
  expect(one.names.filter((name) => name.startsWith('late'))).toHaveLength(1);
}, 60_000);

test('a read that is kept loses an earlier duplicate flag', async () => {
  expect((await runDedup([read('a_AAAA', 10, { flag: 1040 })])).records).toMatchObject([{ flag: 16 }]);
});

test('an insertion in a UMI merges under Levenshtein only', async () => {
  const reads = [...copies(3, (index) => read(`r${index}_ACGTACGT`, 10)), read('s_ACGGTACGT', 10)];
  expect((await runDedup(reads)).names).toHaveLength(2);
  expect((await runDedup(reads, { metric: 'levenshtein' })).names).toHaveLength(1);
});

test.each([
  ['tags', (cell, umi, index) => read(`r${index}`, 5, { tags: [`CB:Z:${cell}-1`, `UR:Z:${umi}`] }), {}],
  ['Drop-seq tags', (cell, umi, index) => read(`r${index}`, 5, { tags: [`XC:Z:${cell}`, `XM:Z:${umi}`] }), {}],
  [
    'named tags',
    (cell, umi, index) => read(`r${index}`, 5, { tags: [`zc:Z:${cell}`, `zu:Z:${umi}+TT`] }),
    { cell: 'zc', umi: 'zu' },
  ],
  ['the end of the name', (cell, umi, index) => read(`r_${index}_${cell}_${umi}`, 5), {}],
  ['marked fields', (cell, umi, index) => read(`r${index}:CELL_${cell}:UMI_${umi}:x`, 5), {}],
  [
    'a pattern',
    (cell, umi, index) => read(`${cell}.${umi}#${index}`, 5),
    { namePattern: '^(?P<cell>\\w+)\\.(?P<umi>\\w+)' },
  ],
])('finds cells and UMIs in %s', async (_, make, options) => {
  const reads = [
    ['AAAAAA', 'CCCC'],
    ['AAAAAA', 'cccc'],
    ['AAAAAA', 'GGGG'],
    ['AAAAAT', 'CCCC'],
  ].map(([cell, umi], index) => make(cell, umi, index));
  expect((await runDedup(reads, options)).names).toHaveLength(3);
  expect((await runDedup(reads, { ...options, cell: 'none' })).names).toHaveLength(2);
});

test('keeps or drops mates together, wherever they lie', async () => {
  const across = (name: string) => [
    read(name, 900, { flag: 65, reference: 'chr2', mate: 'chr1', matePosition: 700 }),
    read(name, 700, { flag: 129, mate: 'chr2', matePosition: 900 }),
  ];
  const halfMapped = (name: string) => [
    read(name, 800, { flag: 69, cigar: '*', mate: '=', matePosition: 800 }),
    read(name, 800, { flag: 137, mate: '=', matePosition: 800 }),
  ];
  const reads = [
    ...copies(2, (index) => pair(`same${index}_AAAA`, 100, 300)),
    ...pair('longer_AAAA', 100, 350),
    ...copies(2, (index) => pair(`reversed${index}_AAAA`, 500, 400)),
    ...copies(2, (index) => pair(`far${index}_AAAA`, 9_000_000, 600)),
    ...copies(2, (index) => across(`across${index}_AAAA`)),
    ...copies(2, (index) => halfMapped(`half${index}_AAAA`)),
    pair('orphan_AAAA', 50, 60)[1],
  ];
  const { names, summary } = await runDedup(reads);
  expect(names.toSorted()).toEqual(
    ['across0', 'far0', 'half0', 'longer', 'reversed0', 'same0'].flatMap((name) => [`${name}_AAAA`, `${name}_AAAA`]),
  );
  expect(droppedRows(summary)).toEqual({ duplicate: 10, mateMissing: 1 });
  expect((await runDedup(reads, { ignoreTemplateLength: true })).summary.molecules).toBe(5);
});

test('flags duplicates and tags molecules while keeping every read', async () => {
  const reads = [
    ...pair('a_AAAA', 10, 90, { tags: ['MI:i:7', 'NM:i:0'] }),
    ...pair('b_AAAA', 10, 90),
    ...pair('c_AAAC', 10, 90),
    read('d', 200, { flag: 1024 }),
  ];
  const { records, summary } = await runDedup(reads, { keepDuplicates: true });
  const marks = [
    ['a_AAAA', 0, '1', 'AAAA'],
    ['b_AAAA', 1024, '1', 'AAAA'],
    ['c_AAAC', 1024, '1', 'AAAA'],
  ];
  expect(records.map(({ name, flag, tags }) => [name, flag & 1024, tags.MI, tags.UB])).toEqual([
    ...marks,
    ...marks,
    ['d', 0, undefined, undefined],
  ]);
  expect(records[0].line).toMatch(/\*\tNM:i:0\tMI:Z:1\tUB:Z:AAAA$/);
  expect(summary).toMatchObject({ kept: 7, molecules: 1, duplicates: 4, ungrouped: 1, dropped: {} });
});

test('gives the molecules of a plain count over many rounds, with clips, introns, mates and one deep position', async () => {
  const random = seeded(5);
  const padding = `XX:Z:${'x'.repeat(150)}`;
  const keys = new Set<string>();
  const reads = copies(45_000, (index) => {
    const isDeep = index % 3 === 0;
    const [end, umi, clip] = [
      isDeep ? 70_000 : 5000 + 40 * random.below(4000),
      random.text(isDeep ? 6 : 1),
      random.below(900),
    ];
    const [name, kind, intron] = [`r${index}_${umi}TT`, isDeep ? 0 : random.below(3), 1 + random.below(4000)];
    keys.add(`${end} ${kind} ${umi}`);
    if (kind === 0) return read(name, end + clip, { cigar: `${clip + 1}S20M`, tags: [padding] });
    if (kind === 1) return read(name, end - 20 - intron, { flag: 16, cigar: `10M${intron}N10M`, tags: [padding] });
    return pair(name, end, end - 3000, { tags: [padding] });
  });
  const bam = sortedBam(reads);
  const { records, names, summary, bam: result } = await runDedup(bam, { method: 'unique' });
  expect([new Set(names).size, summary.molecules]).toEqual([keys.size, keys.size]);
  expect(
    records
      .filter(({ flag }) => flag === 83)
      .map(({ name }) => name)
      .sort(),
  ).toEqual(
    records
      .filter(({ flag }) => flag === 163)
      .map(({ name }) => name)
      .sort(),
  );
  const path = join(scratchFolder(), 'out.bam');
  writeFileSync(path, result);
  samtools(['quickcheck', path]);
  samtools(['index', path]);
  const [roomy, tight] = [await runDedup(bam), await runDedup(bam, { maxMemory: '262MB' })];
  expect(roomy.summary.molecules).toBeLessThan(keys.size);
  expect(tight.bam.equals(roomy.bam)).toBe(true);
}, 60_000);

test('distant mates share the fate and the tags of their leaders over many rounds', async () => {
  const random = seeded(6);
  const tags = [`XX:Z:${'x'.repeat(400)}`];
  const reads = copies(6000, (molecule) => {
    const [umi, one, two] = [random.text(8), 1 + random.below(40_000_000), 2000 + random.below(40_000_000)];
    const [first, second] = [random.pick(['chr1', 'chr2']), random.pick(['chr1', 'chr2', '*'])];
    const isHalf = second === '*';
    return copies(1 + (molecule % 3), (copy) => [
      read(`m${molecule}.${copy}_${umi}`, one, {
        flag: isHalf ? 73 : 65,
        reference: first,
        mate: second,
        matePosition: isHalf ? 0 : two,
        tags,
      }),
      // A trimmer has moved read 2 from where read 1 says that it is.
      read(`m${molecule}.${copy}_${umi}`, isHalf ? 0 : two + 25, {
        flag: isHalf ? 133 : 129,
        reference: second,
        mate: first,
        matePosition: one,
        tags,
      }),
    ]);
  });
  const { records, summary } = await runDedup(reads, { keepDuplicates: true });
  expect(summary).toMatchObject({ molecules: 6000, duplicates: 12_000, ungrouped: 0 });
  const marks = (mate: number) =>
    records
      .filter(({ flag }) => flag & mate)
      .map(({ name, flag, tags }) => `${name} ${flag & 1024} ${tags.MI} ${tags.UB}`)
      .sort();
  expect(marks(128)).toEqual(marks(64));
}, 60_000);

test('notes for distant mates leave memory, and come back when their region is reached', async () => {
  const references = [1, 2].map((number) => ({ name: `chr${number}`, length: 1e8 }));
  const distant = new DistantMates('in.bam', { text: '', references }, 4);
  const reach = async (reference: number, position: number) => {
    let text = '';
    for await (const notes of distant.reach(coordinate(reference, position))) text += Buffer.from(notes);
    return text;
  };
  distant.put(coordinate(-1, -1), Buffer.from('last'));
  distant.put(coordinate(1, -500), Buffer.from('one'));
  await distant.spillIfFull();
  expect(distant.byteLength).toBe(0);
  distant.put(coordinate(1, 5), Buffer.from('two'));
  expect([await reach(0, 9e7), await reach(1, 0), await reach(1, 2e8), await reach(-1, -1)]).toEqual([
    '',
    'onetwo',
    '',
    'last',
  ]);
  await distant.close();
});

test('records that wait on disk come back as they were', async () => {
  const queue = new BlockQueue('in.bam', 10);
  const texts = ['first one', 'second', 'third block'];
  for (const text of texts) {
    const records = { bytes: Buffer.from(text), starts: Int32Array.of(4), ends: Int32Array.of(text.length) };
    await queue.push({ records, first: 0, verdicts: Int32Array.of(VERDICT.kept) });
  }
  expect(queue.blocks.map(({ records }) => records.bytes.length)).toEqual([9, 0, 0]);
  const back = [];
  for await (const { records } of queue.settled()) back.push(records.bytes.toString());
  await queue.close();
  expect(back).toEqual(texts);
});

test('a file without reads gives one with only its header', async () => {
  const { bam, records } = await runDedup([]);
  expect(records).toEqual([]);
  expect(samtools(['view', '-H', '--no-PG', '-'], (await runDedup(bam)).bam).toString()).toMatch(
    /@PG\tID:hamtile\.1\tPN:hamtile\tPP:hamtile\t/,
  );
});

test.each([
  [sam([read('a_AC', 9), read('b_AC', 5)]), {}, /record 2: the reads are not sorted.*samtools sort/],
  [sam([read('a', 9)]), {}, /no UMIs were found.*"a".*--umi/],
  [sam([read('a', 9, { tags: ['RX:Z:A1'] })]), {}, /record 1: the UMI "A1"/],
  [`${read('a_AC', 9)}\n`, {}, /no @SQ line for "chr1"/],
  ['@r\nACGT\n+\nIIII\n', {}, /its format is fastq/],
  [sam([read('a_AC', 9)]), { by: 'position', geneTag: 'GX' }, /--by position uses no genes/],
  [sortedBam(copies(9000, (index) => read(`r${index}_AC`, index + 1))).subarray(0, 20_000), {}, /cut off/],
])('refuses bad input: %#', async (input, options, message) => {
  await expect(runDedup(input, options)).rejects.toThrow(message);
});

test('the command and the library write the same bytes, and no other format', async () => {
  const cwd = scratchFolder();
  const input = sortedBam([read('a_AC', 9), read('b_AC', 9)]);
  const piped = await hamtile(['dedup', '-'], { input });
  expect(recordsOf(piped.bytes)).toHaveLength(1);
  const parts = [];
  for await (const chunk of (await dedup(input)).chunks) parts.push(chunk);
  expect(Buffer.concat(parts).equals(piped.bytes)).toBe(true);
  const refused = await hamtile(['dedup', '-', '-o', 'out.sam'], { input, cwd });
  expect([refused.code, refused.stderr]).toEqual([2, expect.stringContaining('End the name with .bam')]);
});

test('warns of the options for positions when it groups by gene', async () => {
  const lines = [read('r_ACGT', 100, { tags: ['GX:Z:g'] })];
  const { summary } = await runDedup(lines, { by: 'gene', maxClip: 5, ignoreTemplateLength: true });
  expect(summary.warnings).toEqual(
    ['--max-clip', '--ignore-template-length'].map((flag) => `${flag} has no effect: reads are grouped by gene.`),
  );
});
