import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { editedArray, randomBases, reversed } from '../../bench/workloads/carlin-reads.js';
import { Random } from '../../bench/workloads/random.js';
import { textFromStrings } from '../../src/formats/columns/text-column.js';
import { layOutArray } from '../../src/protocols/carlin/array.js';
import { BUILT_IN_ARRAYS } from '../../src/protocols/carlin/built-in-arrays.js';
import { TallyBuilder } from '../../src/protocols/carlin/tally-builder.js';
import { droppedOf } from '../bulk/support.js';
import { hamtile } from '../support/command.js';
import { sharedServer } from '../support/server.js';
import { COL1A1, replaced, workspace } from './support.js';

const server = sharedServer();
const { reference, definition } = COL1A1;
const [SHORT, LONG, INSERTED] = [replaced(23, 25), replaced(77, 265), replaced(50, 49, 'G')];
/** Tags that are four mismatches apart. */
const tag = (number: number, length = 12) =>
  [...number.toString(4).padStart(3, '0')]
    .map((digit) => 'ACGT'[digit].repeat(4))
    .join('')
    .padStart(length, 'G');
const mutated = (bases: string, at: number) =>
  bases.slice(0, at) + (bases[at] === 'T' ? 'G' : 'T') + bases.slice(at + 1);
const fastq = (bases: string, quality = 'I'.repeat(bases.length)) => `@r\n${bases}\n+\n${quality}\n`;

/** The sequence of every called tag. */
function calledSequences(result, file, column) {
  const sequences = new Map(result.table('alleles.tsv').map(({ allele, sequence }) => [allele, sequence]));
  return new Map(
    result.table(file).flatMap((row) => (row.status === 'called' ? [[row[column], sequences.get(row.allele)]] : [])),
  );
}

test.each([
  ['col1a1', 'gpu'],
  ['tigre', 'cpu'],
  ['rosa', 'cpu'],
])('misread bulk reads of %s give every UMI its simulated allele on the %s', async (name, device) => {
  const [array, random, { reads, run }] = [layOutArray(BUILT_IN_ARRAYS[name]), new Random(3), workspace()];
  const alleles = [array.reference, ...Array.from({ length: 60 }, () => editedArray(array, random))];
  const molecules = Array.from({ length: 200 }, () => [
    '',
    randomBases(random, 12),
    alleles[random.below(61)],
    25 + random.below(20),
  ]);
  const result = await run(reads('mouse', molecules, { array, errorRate: 0.002 }), { array: name, device });
  expect(calledSequences(result, 'molecules.tsv', 'umi')).toEqual(
    new Map(molecules.map(([, umi, insert]) => [umi, insert])),
  );
  expect(result.lines('AlleleAnnotations.txt')).toHaveLength(new Set(molecules.map(([, , insert]) => insert)).size);
});

test.each([true, false])(
  'misread 10x pairs give every cell its simulated allele, with a whitelist: %s',
  async (isListed) => {
    const [random, { reads, run, write }] = [new Random(4), workspace()];
    const cells = Array.from({ length: 60 }, () => [randomBases(random, 16), editedArray(COL1A1, random)]);
    // Each cell also holds a stray transcript of another.
    const molecules = cells.flatMap(([cell, insert]) =>
      [insert, insert, insert, cells[0][1]].map((own) => [cell, randomBases(random, 12), own, 20 + random.below(20)]),
    );
    const whitelist = isListed ? write('barcodes.tsv', cells.map(([cell]) => `${cell}-1\n`).join('')) : undefined;
    const result = await run(reads('mouse', molecules, { errorRate: 0.002 }), { preset: '10x-3p-v3', whitelist });
    expect(calledSequences(result, 'cells.tsv', 'cell')).toEqual(new Map(cells));
    expect(result.table('molecules.tsv').filter(({ status }) => status === 'called')).toHaveLength(240);
    expect(result.text('Warnings.txt').includes('REFERENCE LIST')).toBe(!isListed);
  },
);

test('writes the four files, with the diversity figures, and a report with the four plots', async () => {
  const { reads, run } = workspace();
  const inserts = [reference, reference, reference, reference, SHORT, SHORT, LONG, INSERTED];
  const { lines, text } = await run(
    reads(
      'mouse',
      inserts.map((insert, index) => ['', tag(index), insert, 10 + index]),
    ),
  );
  expect(lines('AlleleAnnotations.txt')).toEqual(['[]', '23_25del', '49_50insG', '77_265del']);
  expect(lines('AlleleColonies.txt')).toEqual(
    [[3, 2, 1, 0], [5, 4], [7], [6]].map((all) => all.map((one) => tag(one)).join()),
  );
  expect(
    lines('Results.txt')
      .slice(-7)
      .map((line) => line.replace(/: +/, ' ')),
  ).toEqual([
    'Total (including template) 4',
    'Singletons (including template) 2',
    '% UMIs edited 50.0',
    'Effective Alleles 2.8',
    'Diversity Index (normalized by all) 0.3536',
    'Diversity Index (normalized by edited) 0.7071',
    'Mean CARLIN potential (by allele) 7.50',
  ]);
  expect(text('Warnings.txt')).toBe('No warnings.\n');
  for (const title of ['Alleles', 'Allele frequencies', 'Indel lengths', 'Edits per site']) {
    expect(text('report.html')).toContain(`aria-label="${title}"`);
  }
});

test('bulk UMIs merge down a chain of falling reads, and only within an allele', async () => {
  const { reads, run } = workspace();
  const [root, child] = [tag(0), mutated(tag(0), 0)];
  const [grandchild, other, rival] = [mutated(child, 1), mutated(root, 5), mutated(root, 9)];
  const molecules = [
    [root, SHORT, 19],
    [child, SHORT, 10],
    [grandchild, SHORT, 2],
    [other, LONG, 3],
    [rival, SHORT, 11],
  ];
  const { table, text } = await run(
    reads(
      'mouse',
      molecules.map((molecule) => ['', ...molecule]),
    ),
    { umiCutoff: 1 },
  );
  expect(Object.fromEntries(table('molecules.tsv').map(({ umi, reads }) => [umi, +reads]))).toEqual({
    [root]: 31,
    [other]: 3,
    [rival]: 11,
  });
  expect(text('Warnings.txt')).toMatch(/alleles on line 1 of .* differ by one base/);
});

test('a listed cell is never absorbed, an unlisted root is dropped, and UMIs merge only within a cell', async () => {
  const { reads, run, write } = workspace();
  const [large, doublet, unlisted] = [tag(0, 16), tag(1, 16), tag(2, 16)];
  const small = mutated(large, 0);
  const molecules = [
    [large, tag(0), SHORT, 50],
    [mutated(large, 8), mutated(tag(0), 3), LONG, 5],
    [small, mutated(tag(0), 7), LONG, 12],
    [doublet, tag(0), SHORT, 30],
    [doublet, tag(1), LONG, 10],
    [unlisted, tag(0), SHORT, 40],
  ];
  const whitelist = write('cells.txt', [large, small, doublet].join('\n'));
  const { table, summary } = await run(reads('mouse', molecules), { preset: '10x-3p-v3', whitelist });
  expect(table('cells.tsv').map(({ cell, reads, allele, status }) => [cell, +reads, allele || status])).toEqual([
    [large, 55, '23_25del'],
    [doublet, 40, 'noConsensus'],
    [small, 12, '77_265del'],
  ]);
  expect(table('molecules.tsv').map(({ reads }) => +reads)).toEqual([55, 30, 10, 12]);
  expect(droppedOf(summary)).toEqual({ barcodeUnmatched: 40, noConsensus: 40 });
});

test('deep reads raise the cutoff, the user can set it, and a rerun does not read the input again', async () => {
  const { reads, run } = workspace();
  const input = reads(
    'mouse',
    [300, 30, 29, 5].map((count, index) => ['', tag(index), SHORT, count]),
  );
  const called = async (options) => {
    const { summary } = await run(input, options);
    return [summary.molecules, ...summary.steps.map(({ reused }) => reused)];
  };
  expect(await called({})).toEqual([2, false, false]);
  expect(await called({})).toEqual([2, true, true]);
  expect(await called({ umiMinReads: 31 })).toEqual([1, true, false]);
  expect(await called({ umiCutoff: 5 })).toEqual([4, true, false]);
  expect(await called({ umiCutoff: 5, maxMolecules: 3 })).toEqual([3, true, false]);
});

test('cells have cutoffs of their own', async () => {
  const { reads, run } = workspace();
  const input = reads(
    'mouse',
    [40, 20, 9].map((count, index) => [tag(index, 16), tag(0), SHORT, count]),
  );
  const cells = async (options) => (await run(input, { preset: '10x-3p-v3', umiCutoff: 1, ...options })).summary.cells;
  expect([await cells({}), await cells({ cellCutoff: 9 }), await cells({ maxCells: 1 })]).toEqual([2, 3, 1]);
});

test('each bulk read is kept or dropped by the rules for its flanks and its UMI', async () => {
  const { write, run } = workspace();
  const { primer5, secondary, primer3 } = definition;
  const read = (...parts) => tag(0) + reversed(parts.join(''));
  const good = read(primer5, SHORT, secondary, primer3);
  const kept = [
    good.toLowerCase(),
    tag(0) + primer5 + SHORT + secondary + primer3,
    read('TT', mutated(primer5, 19), SHORT, mutated(secondary, 0), primer3),
    read(primer5.slice(0, 5), primer5.slice(7), SHORT, secondary.slice(0, 9), 'TTT', secondary.slice(9), primer3),
  ];
  const dropped = {
    shorterThanStructure: fastq('ACGT'),
    noPrimers: fastq(read(primer5, SHORT, secondary, mutated(primer3, 4))),
    noSecondary: fastq(read(primer5, SHORT, primer3)),
    tooShort: fastq(read(primer5, 'CGCCG', secondary, primer3)),
    tooLong: fastq(read(primer5, reference.repeat(4), secondary, primer3)),
    lowMeanQuality: fastq(good, '5'.repeat(12).padEnd(good.length, 'I')),
    unknownBase: fastq(`N${good.slice(1)}`),
    endDeleted: fastq(tag(1) + reversed(primer5 + reference.slice(0, 104) + secondary + primer3)),
  };
  const input = write('mouse.fastq', [...Object.values(dropped), ...kept.map((bases) => fastq(bases))].join(''));
  const { summary, table } = await run(input, { umiCutoff: 1, alignments: true });
  expect(droppedOf(summary)).toEqual(Object.fromEntries(Object.keys(dropped).map((reason) => [reason, 1])));
  expect([summary.rows, table('alignments.tsv')[0]]).toMatchObject([12, { sequence: SHORT, reads: '4' }]);
});

test("tags may come from the reads' names, and the longer primer may start the read", async () => {
  const { write, run } = workspace();
  const tigre = layOutArray(BUILT_IN_ARRAYS.tigre);
  const { upstream, primer5, secondary } = tigre.definition;
  const records = ['', upstream, 'TT'].map((start) =>
    fastq(start + primer5 + tigre.reference + secondary).replace('@r', '@ACGTACGT:TTGGCC:7'),
  );
  const options = { array: 'tigre', namePattern: '^(?P<cell>[ACGT]+):(?P<umi>[ACGT]+)', umiCutoff: 1, cellCutoff: 1 };
  const input = write('library.fastq', records.join(''));
  expect((await run(input, options)).table('molecules.tsv')).toMatchObject([
    { cell: 'ACGTACGT', umi: 'TTGGCC', reads: '2', allele: '[]' },
  ]);
  expect((await run(input, { ...options, anchor: 'none' })).table('molecules.tsv')).toMatchObject([{ reads: '3' }]);
});

test('inDrop reads have a barcode in two parts, and the array in read 1', async () => {
  const { write, run } = workspace();
  const mates = [
    definition.primer5 + SHORT + definition.secondary,
    'ACGTACGTAGAGTGATTGCTTGTGACGCCTTCCAATTGGTGCATGTTTT',
  ];
  const input = mates.map((bases, mate) => write(`cells_R${mate + 1}.fastq`, fastq(bases).repeat(10)));
  expect((await run(input, { preset: 'indrop-v2' })).table('molecules.tsv')).toMatchObject([
    { cell: 'ACGTACGTACCAATTGG', umi: 'TGCATG', allele: '23_25del' },
  ]);
});

test('reads that are merged on the way, as in a deep run, keep their counts', () => {
  const builder = new TallyBuilder();
  const column = (...texts) => textFromStrings(Array.from({ length: 60_000 }, (_, row) => texts[row % texts.length]));
  const texts = { cell: column(''), umi: column('TT', 'AA'), insert: column('G', 'C', 'C') };
  for (let batch = 0; batch < 75; batch++) builder.add(texts, new Float64Array(60_000).fill(1));
  const { umi, insert, reads } = builder.finish().rows;
  expect([umi, insert, reads].map((values) => values.join())).toEqual([
    '0,0,1,1',
    '0,1,0,1',
    '1500000,750000,1500000,750000',
  ]);
});

test('samples stay apart, each with its folder, and an empty one is only a warning', async () => {
  const { reads, run, write } = workspace();
  const input = [
    ...reads('a', [['', tag(0), SHORT, 10]]),
    ...reads('b', [['', tag(0), LONG, 10]]),
    write('c.fastq', ''),
  ];
  const samples = write('sheet.csv', 'sample,file\nliver/left,a\nspleen,b\nblank,c\n');
  const { table, text, summary } = await run(input, { samples });
  expect(table('alleles.tsv').map(({ sample, allele }) => `${sample} ${allele}`)).toEqual([
    'liver/left 23_25del',
    'spleen 77_265del',
  ]);
  expect(text('samples/liver_left/AlleleAnnotations.txt')).toBe('23_25del\n');
  expect(summary.warnings).toContain('blank: There are no reads.');
});

const OWN = {
  format: 1,
  name: 'toy',
  primer5: 'acgtcagtcagg',
  prefix: 'TTGAC',
  sites: ['GGATCCATGCAAT CGTTAGC TGG', 'CATTGACCGTATA GACCTTA AGG'],
  postfix: 'CATGCC',
  secondary: 'TGCATCGGATTC',
  primer3: 'GGCTAAGCTA',
};

test("Sanger sequences of the user's own array keep their names, mismatches and repeats, on a server too", async () => {
  const { write, folder } = workspace();
  const own = layOutArray(OWN);
  const inserts = { '=1+1': replaced(21, 24, '', own.reference), 'a,b': replaced(8, 8, 'C', own.reference) };
  const records = Object.entries(inserts).map(
    ([name, insert]) => `>${name}\n${OWN.primer5 + insert + OWN.secondary + OWN.primer3}\n`,
  );
  const arrayFile = write('toy.json', Buffer.from(`\ufeff${JSON.stringify(OWN)}`, 'utf16le'));
  const words = [
    'run',
    'carlin',
    write('clones.fa', records.join('') + records[1]),
    '--preset',
    'sanger',
    '--array-file',
    arrayFile,
  ];
  const { code, stderr } = await hamtile([...words, '--server', server.url, '-o', join(folder, 'out')]);
  expect(code, stderr).toBe(0);
  const text = (file) => readFileSync(join(folder, 'out', file), 'utf8');
  expect(text('AlleleAnnotations.txt')).toBe('8A>C\n21_24del\n');
  expect(text('AlleleColonies.txt')).toBe(`"a,b","a,b (2)"\n'=1+1\n`);
});

test('wrong definitions and settings are refused with their cause', async () => {
  const { reads, write, run } = workspace();
  const input = reads('mouse', [['', tag(0), SHORT, 1]]);
  const defined = (changes) => run(input, { arrayFile: write('array.json', JSON.stringify({ ...OWN, ...changes })) });
  await expect(defined({ prefix: undefined, sites: ['ACGT'], colour: 1 })).rejects.toThrow(
    /"prefix" is missing.*\n.*"sites" entry 1 must be the conserved bases.*\n.*"colour" is not a known key/,
  );
  await expect(defined({ format: 2, colour: 1 })).rejects.toThrow(/^[^\n]*"format" must be 1[^\n]*$/);
  await expect(defined({ prefix: 'A'.repeat(1000) })).rejects.toThrow(/the limit is 1000/);
  await expect(run(input, { array: 'rosa' })).rejects.toThrow(/no read has the flanks of rosa/);
  await expect(run(input, { maxCells: 5 })).rejects.toThrow(/are for single cells/);
  await expect(run(input, { readStructure: ['12C+T'] })).rejects.toThrow(/a cell barcode and no UMI/);
  await expect(run(input, { readStructure: ['12M+S'] })).rejects.toThrow(/leaves no bases/);
});

test('annotations are rebuilt however they were saved, and all faulty lines are named', async () => {
  const { write, run } = workspace();
  const saved = write('alleles.csv', '\ufeffAllele,\r\n"50del, 23_25DEL",\r\n\r\n[],\r\n');
  const { table } = await run(saved, {}, 'carlin-rebuild');
  expect(table('alleles.tsv')).toMatchObject([
    { allele: '23_25del,50_50del', sequence: replaced(23, 25, '', replaced(50, 50)), intact_sites: '8' },
    { allele: '[]', sequence: reference },
  ]);
  await expect(run(write('bad.txt', '1_2dup\n23_25del\n300del\n'), {}, 'carlin-rebuild')).rejects.toThrow(
    /line 1: .*\n.*line 3: /,
  );
});

test("carlin-rebuild takes the array of a run's folder, and refuses another", async () => {
  const { reads, run } = workspace();
  const array = layOutArray(BUILT_IN_ARRAYS.tigre);
  const insert = replaced(20, 24, '', array.reference);
  const { output } = await run(reads('m', [['', 'ACGTACGTACGT', insert, 12]], { array }), { array: 'tigre' });
  expect((await run(output, {}, 'carlin-rebuild')).table('alleles.tsv')).toMatchObject([{ sequence: insert }]);
  await expect(run(output, { array: 'rosa' }, 'carlin-rebuild')).rejects.toThrow(/array "tigre", and not "rosa"/);
  await expect(run(`${output}/alleles.tsv`, {}, 'carlin-rebuild')).rejects.toThrow(/Give the run's folder/);
});
