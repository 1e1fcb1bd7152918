import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { isOnPath } from '../../src/on-path.js';
import { readMatrix, readTsv } from '../cells/simulation.js';
import { read, recordsOf, sam, samtools } from '../cells/support.js';
import { droppedRows, fastq, reverseComplement, seeded } from '../reads/support.js';
import { runProgram } from '../support/command.js';
import { setUp, sum, trueMatrix } from './support.js';

describe.skipIf(!isOnPath('minimap2'))('with minimap2', { timeout: 60_000 }, () => {
  test('recovers a simulation exactly, and a rerun with other filters aligns nothing', async () => {
    const { simulate, run, path, subreads, samples } = setUp();
    const { library, reads, truth, input, references } = simulate();
    const options = { ...references, preset: '10x-3p-v3', minGenes: 8, minCells: 6, maxMitochondrial: 0.15 };
    const summary = await run(input, options);
    const raw = trueMatrix(truth.values(), library.cells);
    expect(readMatrix(path('sim/raw_matrix')).entries).toEqual(raw);
    const all = [...truth.values()];
    const inCells = all.filter(({ cell }) => library.cells.includes(cell)).length;
    expect([summary.rows, droppedRows(summary)]).toEqual([all.length, { barcodeUnmatched: all.length - inCells }]);
    expect(samples()).toMatchObject([
      { reads: `${reads.length}`, fused_reads: `${reads.filter((one) => one.subreads.length > 1).length}` },
    ]);
    const whole = (strand) => `${all.filter((one) => one.isFullLength && one.strand === strand).length}`;
    expect(readTsv(path('sim/adapters.tsv'))[0]).toMatchObject({
      configuration: 'full_length',
      plus_strand: whole('+'),
      minus_strand: whole('-'),
    });
    expect(subreads('sim')).toMatchObject(
      [...truth].map(([name, { cell, umi, gene, strand }]) => ({
        ...{ read: name, strand, raw_barcode: cell, raw_umi: umi, gene },
        ...(library.cells.includes(cell) ? { barcode: cell, umi, fate: 'counted' } : { barcode: '', fate: 'noCell' }),
      })),
    );
    const [{ tags }] = recordsOf(readFileSync(path('sim/tagged.bam')));
    expect(tags).toMatchObject({ CB: all[0].cell, CR: all[0].cell, UB: all[0].umi, UR: all[0].umi, GX: all[0].gene });
    expect([tags.CY.length, tags.UY.length]).toEqual([16, 12]);
    expect(sum(readTsv(path('sim/genes.tsv')).map((row) => row.reads))).toBe(inCells);

    const entriesOf = (cell) => [...raw].filter(([key]) => key.startsWith(cell));
    const passes = (cell) =>
      entriesOf(cell).length >= 8 &&
      (raw.get(`${cell} G0`) ?? 0) <= 0.15 * sum(entriesOf(cell).map(([, count]) => count));
    const cells = library.cells.filter(passes).sort();
    expect(readMatrix(path('sim/filtered_matrix')).barcodes).toEqual(cells);
    const normalized = readMatrix(path('sim/normalized_matrix'));
    const genes = Array.from({ length: 12 }, (_, gene) => `G${gene}`).filter(
      (gene) => cells.filter((cell) => raw.has(`${cell} ${gene}`)).length >= 6,
    );
    expect([normalized.barcodes, normalized.features.map(([id]) => id)]).toEqual([cells, genes]);
    for (const kept of [cells, genes]) expect(kept.length > 0 && kept.length < 12).toBe(true);
    for (const cell of cells) {
      const counts = genes.map((gene) => raw.get(`${cell} ${gene}`) ?? 0);
      for (const [at, gene] of genes.entries())
        expect(normalized.entries.get(`${cell} ${gene}`) ?? 0).toBeCloseTo(
          Math.log10(1 + (1e4 * counts[at]) / sum(counts)),
          5,
        );
    }

    const rerun = await run(input, { ...options, fullLengthOnly: true });
    expect(rerun.steps.map(({ reused }) => reused)).toEqual([true, true, true]);
    expect(droppedRows(rerun).notFullLength).toBe(all.filter((one) => !one.isFullLength).length);
    expect(readMatrix(path('sim/raw_matrix')).entries).toEqual(
      trueMatrix(
        all.filter((one) => one.isFullLength),
        library.cells,
      ),
    );
  });

  test("finds the cells and genes of 5' reads with 3% errors", async () => {
    const { simulate, run, path, subreads } = setUp();
    const { library, truth, input, references } = simulate('sim', { chemistry: '5p', errorRate: 0.03, molecules: 30 });
    await run(input, { ...references, preset: '10x-5p-v3' });
    expect(
      readTsv(path('sim/shortlist.tsv'))
        .map(({ barcode }) => barcode)
        .sort(),
    ).toEqual(library.cells.toSorted());
    const called = subreads('sim').filter(({ barcode }) => barcode);
    expect(called).toMatchObject(
      called.map(({ read }) => ({
        barcode: truth.get(read).cell,
        gene: truth.get(read).gene,
        strand: truth.get(read).strand,
      })),
    );
    expect(called.length).toBeGreaterThan(
      0.9 * [...truth.values()].filter(({ cell }) => library.cells.includes(cell)).length,
    );
    const [found, real] = [readMatrix(path('sim/raw_matrix')).entries, trueMatrix(truth.values(), library.cells)].map(
      (matrix) => sum(matrix.values()),
    );
    expect(Math.abs(found / real - 1)).toBeLessThan(0.2);
    expect(new Set(called.map(({ raw_umi }) => raw_umi)).size / real).toBeGreaterThan(1.35);
  });

  test('takes a BAM file of untrimmed reads, and then its own tagged one', async () => {
    const { simulate, run, path, write } = setUp();
    const { library, reads, input, references } = simulate('sim', { fused: 0 });
    const [first, second] = [reads[0], reads.at(-1)].map(({ record }) => record.split('\n')[1]);
    const fused = write('fused.fastq', fastq([['fused', first + second.slice(0, 290)]]));
    const { bytes } = await runProgram('minimap2', ['-ax', 'splice', references.genome, input]);
    const { bytes: more } = await runProgram('minimap2', ['-ax', 'splice', references.genome, fused]);
    const parts = [bytes, more].map((part, index) =>
      write(`barcode01/part${index}.bam`, samtools(['sort', '-'], part)),
    );
    await expect(run(parts, { annotation: references.annotation })).rejects.toThrow(/no tag CR or CB. Give --preset/);
    const summary = await run(parts, { annotation: references.annotation, preset: '10x-3p-v3' });
    const expected = trueMatrix(
      reads.flatMap(({ subreads }) => subreads),
      library.cells,
    );
    expect(readMatrix(path('barcode01/raw_matrix')).entries).toEqual(expected);
    expect([summary.rows, droppedRows(summary).unalignedSubreads]).toEqual([reads.length + 2, 1]);
    await run(write('again.bam', readFileSync(path('barcode01/tagged.bam'))));
    expect(readMatrix(path('again/raw_matrix')).entries).toEqual(expected);
  });

  test("runs the bacterial pipeline's sheet, with a genome for each sample", async () => {
    const { run, path, write, folder, samples } = setUp();
    const random = seeded(3);
    const truths = ['Eco', 'Mtb'].map((strain, index) => {
      const genome = random.text(4000);
      write(`fasta/${strain}-NC_0.3.fasta`, `>${strain}\n${genome}\n`);
      const lines = [0, 1, 2, 3].map(
        (gene) => `${strain}\t.\tgene\t${1000 * gene + 1}\t${1000 * gene + 990}\t.\t+\t.\tID=g${gene};Name=n${gene}\n`,
      );
      write(`gff/${strain}-NC_0.3.gff3`, `##gff-version 3\n${lines.join('')}`);
      const truth = new Map();
      const cells = Array.from({ length: 5 }, () => random.text(13));
      const reads = Array.from({ length: 60 }, (_, number) => {
        const [cell, gene] = [cells[number % 5], random.below(3)];
        truth.set(`${cell} g${gene}`, (truth.get(`${cell} g${gene}`) ?? 0) + 1);
        // It runs on into the next gene of the operon.
        const cdna = genome.slice(1000 * gene + 500 + number, 1000 * gene + 1100);
        const bases = `TTACTT AGACAG ${cell.slice(0, 6)} GGG ${cdna} ${cell.slice(6)} AGATCG TTGC`.replaceAll(' ', '');
        return number % 2 ? bases : reverseComplement(bases);
      });
      write(`reads/barcode0${index + 1}/a.fastq`, fastq(reads));
      return truth;
    });
    const layout =
      'AGACAGN{6}G{3}...N{7}AGATCG,^(?P<discard_1>.{6})(?P<cell_1>.{6})(?P<discard_2>.{3}).+(?P<cell_3>.{7})(?P<discard_4>.{6})$';
    const sheet = `barcode_id,sample_id,genome_id,n_cells,adapter,umi\nbarcode01,A,Eco-NC_0.3,885000,${layout}\nbarcode02,B,Mtb-NC_0.3,5,${layout}\n`;
    const options = {
      samples: write('sheet.csv', sheet),
      genome: `${folder}/fasta`,
      annotation: `${folder}/gff`,
      preset: 'sbrna-seq',
    };
    await run(`${folder}/reads`, options);
    expect(['A', 'B'].map((name) => readMatrix(path(`${name}/filtered_matrix`)).entries)).toEqual(truths);
    await run(`${folder}/reads`, { ...options, severalGenes: 'drop' });
    expect(samples()).toMatchObject([0, 1].map(() => ({ reads_mapped: '60', reads_counted: '0' })));
  });

  test('a damaged read stops the aligner, and samples without usable reads do not stop the run', async () => {
    const { simulate, run, write, folder, samples } = setUp();
    const { reads, references } = simulate('sim', { cells: 1 });
    const options = { ...references, preset: '10x-3p-v3' };
    const cut = write('cut.fastq', `${reads[0].record.repeat(3000)}@last\nACGT\n+\nII`);
    await expect(run(cut, options)).rejects.toThrow(/cut.fastq record 3001/);
    write('run/barcode01/a.fastq', '');
    write('run/barcode02/a.fastq', fastq(['ACGT', '', 'CTACACGACGCTCTTCCGATCTATGTACTCTGCGTTGATACCACTGCTT']));
    const { warnings } = await run(`${folder}/run`, options);
    expect(samples()).toMatchObject([{ subreads: '0' }, { subreads: '3', full_length: '1', cells: '0' }]);
    expect(warnings.join()).toMatch(/barcode01: there are no reads.*barcode02: only 0 of 3 subreads have a barcode/);
  });
});

test('cuts a UMI again where its corrected barcode ends', async () => {
  const { run, write, subreads, path } = setUp();
  const [cell, umi, misread] = ['ACGGTCATTGCAGTCA', 'GATCCGTAGCAG', 'GATCAGTAGCAG'];
  // Each error in the UMI comes on top of a shift, which alone is two edits.
  const reads = [cell + umi, cell + umi, `ACGTCATTGCAGTCA${misread}`, `ACGGTCAATTGCAGTCA${misread}`];
  const record = (gene) => (bases) =>
    read('r', 100, { tags: [`CR:Z:${bases.slice(0, 16)}`, `UR:Z:${`${bases}T`.slice(16, 28)}`, `GX:Z:${gene}`] });
  const alone = [
    `ACGTCATTGCAGTCA${umi}`,
    `ACGGTCAATTGCAGTCA${umi}`,
    `ACGGTCATTGCAGTCC${umi}`,
    `TCTGTCAATCCCGGAGA${umi}`,
  ];
  const lines = [...reads.map(record('G')), ...alone.map((bases, index) => record(`H${index}`)(bases))];
  const input = write('in.sam', sam(lines));
  const options = { preset: '10x-3p-v3', whitelist: write('list.txt', `${cell}\nTCTGTCAATCCCGAGA`) };
  await run(input, options);
  expect(subreads('in').map((row) => row.umi)).toEqual([...Array(5).fill(umi), 'GATCCGTAGCAT', umi, 'AGATCCGTAGCA']);
  expect(subreads('in')[4].raw_umi).toBe('ATCCGTAGCAGT');
  for (const changes of [{ recutBarcodes: false }, { readStructure: '16C4S12M+T' }]) {
    await run(input, { ...options, ...changes });
    expect(readMatrix(path('in/raw_matrix')).entries.get(`${cell} G`)).toBe(3);
  }
});

test('clusters UMIs directionally at Levenshtein 2, within a cell and a gene', async () => {
  const { run, write, subreads } = setUp();
  const [umi, shifted, rival] = ['ACGTCAGTGACT', 'ACGCAGTGACTT', 'ACGTCAGTGAGG'];
  const groups = [
    [umi, 'G1', 4],
    [shifted, 'G1', 1],
    [rival, 'G1', 3],
    [shifted, 'G2', 1],
  ];
  const lines = groups.flatMap(([bases, gene, reads]) =>
    Array(reads).fill(read('r', 100, { tags: ['CR:Z:AAAACCCCGGGGTTTT', `UR:Z:${bases}`, `GX:Z:${gene}`] })),
  );
  await run(write('in.sam', sam([...lines, lines[0].replace('\t60\t', '\t29\t')])));
  expect(subreads('in').map((row) => row.umi || row.fate)).toEqual([
    ...Array(5).fill(umi),
    rival,
    rival,
    rival,
    shifted,
    'multimapped',
  ]);
});

test('aligned reads without genes are told to give an annotation, and that they need no genome', async () => {
  const { run, write } = setUp();
  const line = 'r\t0\tchr1\t1\t60\t20M\t*\t0\t0\t*\t*\tCR:Z:ACGTACGTACGTACGT';
  const input = write('in.sam', `@SQ\tSN:chr1\tLN:100\n${line}\n`);
  expect((await run(input, { genome: write('g.fa', '>chr1\nACGT\n') })).warnings).toEqual([
    '--genome has no effect: the reads are aligned already.',
    expect.stringMatching(/only 0 of 1 mapped.*give --annotation/),
  ]);
});
