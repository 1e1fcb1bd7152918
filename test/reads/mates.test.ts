import { describe, expect, test } from 'vitest';
import { droppedRows, fastq, file, reverseComplement, run, seeded } from './support.js';

const random = seeded(6);
const PAIRS = Array.from({ length: 9001 }, () => [random.text(20), random.text(30 + random.below(100))]);
const mate = (number: number, header = (index) => `f${index} ${number}:N:0:ACGT`, pairs = PAIRS.slice(0, 6)) =>
  pairs.map((pair, index) => [header(index), pair[number - 1]]);
const [R1, R2] = [fastq(mate(1)), fastq(mate(2))];
const pairsOf = ({ rows }) => rows.map((row) => [row.sequence, row.sequence2]);

describe('files', () => {
  test.each([
    ['a_S1_L001_R1_001.fastq.gz', 'a_S1_L001_R2_001.fastq.gz'],
    ['run/x.read1.fq', 'run/x.read2.fq'],
    ['SRR1_1.fastq', 'SRR1_2.fastq'],
    ['R1.fq', 'R2.fq'],
    ['s_1_1_sequence.txt', 's_1_2_sequence.txt'],
  ])('%s and %s are mates in either order', async (first, second) => {
    expect(pairsOf(await run('extract', [file(second, R2), file(first, R1)]))).toEqual(PAIRS.slice(0, 6));
  });

  test('pipes are mates if their reads say so, or if two reads are asked for', async () => {
    expect(pairsOf(await run('extract', [file('/dev/fd/63', R1), file('/dev/fd/62', R2)]))).toEqual(PAIRS.slice(0, 6));
    const plain = [1, 2].map((number) => file(`pipe ${number}x`, fastq(mate(number, (index) => `f${index}`))));
    expect(pairsOf(await run('extract', plain, { readStructure: '+T,+T' }))).toEqual(PAIRS.slice(0, 6));
    const apart = await run('extract', plain);
    expect(apart.rows).toHaveLength(12);
    expect(apart.summary.warnings[0]).toContain('--mates ordered');
    expect(pairsOf(await run('extract', plain, { mates: 'ordered' }))).toEqual(PAIRS.slice(0, 6));
    await expect(run('extract', [file('a', R2), file('b', R1)])).rejects.toThrow('Swap them');
  });

  test('samples numbered _1 and _2 are not mates', async () => {
    const other = fastq(mate(2, (index) => `g${index}`));
    expect((await run('extract', [file('mouse_1.fq', R1), file('mouse_2.fq', other)])).rows).toHaveLength(12);
  });

  test('lanes follow each other, each with its own mates and index reads, and name their sample', async () => {
    const lane = (name: string, index: string) => [
      file(`${name}_I1_001.fq`, fastq(mate(1).map(([header]) => [header, index]))),
      file(`${name}_R2_001.fq`, R2),
      file(`${name}_R1_001.fq`, R1),
    ];
    const files = [
      ...lane('x/liver_S1_L001', 'AAAA'),
      ...lane('x/liver_S1_L002', 'CCCC'),
      ...lane('y/lung_S2_L001', 'GGGG'),
    ];
    const { rows } = await run('extract', files, { readStructure: '4M+S,I1=+{index}', sampleFrom: 'file' });
    const expected = (sample: string, index: string) =>
      PAIRS.slice(0, 6).map(([first, second]) => ({ umi: first.slice(0, 4), index, sample, sequence: second }));
    expect(rows).toMatchObject([
      ...expected('liver', 'AAAA'),
      ...expected('liver', 'CCCC'),
      ...expected('lung', 'GGGG'),
    ]);
    const byFolder = await run('extract', files, { sampleFrom: 'folder' });
    expect(new Set(byFolder.rows.map((row) => row.sample))).toEqual(new Set(['x', 'y']));
  });

  test('stay in step across blocks of different sizes, as does an interleaved file', async () => {
    const [first, second] = [1, 2].map((number) => mate(number, (index) => `f${index}/${number}`, PAIRS));
    const files = [file('a_R1.fq', fastq(first)), file('a_R2.fq', fastq(second), 300_000)];
    const interleaved = fastq(first.flatMap((read, index) => [read, second[index]]));
    for (const input of [files, interleaved, [file('large chunks', interleaved, 270_001)]]) {
      const result = await run('extract', input);
      expect(pairsOf(result).join()).toBe(PAIRS.join());
      expect(result.rows[9000].name).toBe('f9000');
    }
  });

  test('an empty lane adds nothing', async () => {
    const files = [file('a_R1.fq', ''), file('a_R2.fq', ''), file('b_R1.fq', R1), file('b_R2.fq', R2)];
    expect(pairsOf(await run('extract', files, { readStructure: '+T,+T' }))).toEqual(PAIRS.slice(0, 6));
    expect((await run('cluster', files.slice(0, 2), { readStructure: '4M+S,+T' })).rows).toEqual([]);
  });
});

describe('mates out of step', () => {
  const withSecond = (reads) => [file('a_R1.fq', R1), file('a_R2.fq', fastq(reads))];

  test('name both files and the record', async () => {
    await expect(run('extract', withSecond(mate(2).toSpliced(2, 1)))).rejects.toThrow(
      'a_R2.fq record 3: the mates are out of step, as this is "f3" and a_R1.fq record 3 is "f2"',
    );
    await expect(run('cluster', withSecond(mate(2).slice(0, 4)))).rejects.toThrow(
      'a_R1.fq record 5: the mates are out of step, as a_R2.fq ends before this record',
    );
    await expect(run('extract', withSecond([]))).rejects.toThrow('a_R2.fq ends before this record');
  });

  test('are found in an interleaved file', async () => {
    const reads = mate(1).flatMap((read, index) => [read, mate(2)[index]]);
    await expect(run('extract', fastq(reads.toSpliced(9, 1)))).rejects.toThrow('record 10: the mates are out of step');
    await expect(run('extract', fastq(reads.slice(0, -1)))).rejects.toThrow('record 11: the mates are out of step');
  });

  test("are told from SRA's numbering of mates", async () => {
    const named = (number: number, header) => file(`a_R${number}.fq`, fastq(mate(number, header)));
    const numbered = [1, 2].map((number) => named(number, (index) => `SRR7.${index}.${number}`));
    expect((await run('extract', numbered)).rows).toHaveLength(6);
    const shifted = [1, 2].map((number) => named(number, (index) => `SRR7.${index + number}`));
    await expect(run('extract', shifted)).rejects.toThrow('record 1: the mates are out of step');
    expect((await run('extract', shifted, { ignoreReadNames: true })).rows).toHaveLength(6);
    expect((await run('extract', shifted, { mates: 'none' })).rows).toHaveLength(12);
  });

  test('a missing mate is an error that says how to give it', async () => {
    await expect(run('extract', R1, { readStructure: '4M+S,+T' })).rejects.toThrow('the options need 2 reads');
  });
});

test('cluster takes read 1 of a pair, and says so', async () => {
  const files = [file('a_R1.fq', R1), file('a_R2.fq', R2)];
  const sorted = (number: number) =>
    PAIRS.slice(0, 6)
      .map((pair) => pair[number])
      .sort();
  const first = await run('cluster', files);
  expect(first.rows.map((row) => row.representative)).toEqual(sorted(0));
  expect(first.summary.warnings[0]).toContain('only read 1 was used');
  const second = await run('cluster', files, { column: 'sequence2' });
  expect([second.rows.map((row) => row.representative), second.summary.warnings]).toEqual([sorted(1), []]);
});

describe('alignments', () => {
  const line = (name: string, flag: number, bases: string, qualities = '*') =>
    `${name}\t${flag}\tchr1\t5\t9\t${bases.length}M\t*\t0\t0\t${bases}\t${qualities}\tCB:Z:${name.toUpperCase()}\n`;

  test('give each read once, as it was sequenced', async () => {
    const sam =
      line('a', 16, 'AACG', 'ABCD') +
      line('b', 65, 'GGGT') +
      line('a', 256, 'AACG') +
      line('c', 2048, 'AC') +
      line('b', 129, 'TTTT');
    const { rows, summary } = await run('extract', sam);
    expect(rows).toMatchObject([
      { name: 'a', sequence: reverseComplement('AACG'), quality: 'DCBA', CB: 'A' },
      { name: 'b', sequence: 'GGGT', quality: null, CB: 'B' },
    ]);
    expect([summary.rows, droppedRows(summary)]).toEqual([5, { secondaryAlignment: 2, secondMate: 1 }]);
  });

  test('are paired where they are unaligned or two reads are asked for', async () => {
    const sam = (flag: number) =>
      line('a', 64 + flag, 'AAAA') +
      line('a', 128 + flag, 'CC') +
      line('b', 128 + flag, 'TT') +
      line('b', 64 + flag, 'GGGG');
    const expected = [
      ['AAAA', 'CC'],
      ['GGGG', 'TT'],
    ];
    expect(pairsOf(await run('extract', sam(5)))).toEqual(expected);
    expect(pairsOf(await run('extract', sam(1), { readStructure: '+T,+T' }))).toEqual(expected);
  });
});
