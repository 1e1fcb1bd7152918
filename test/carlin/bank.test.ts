import { join } from 'node:path';
import { expect, test } from 'vitest';
import { randomBases } from '../../bench/workloads/carlin-reads.js';
import { Random } from '../../bench/workloads/random.js';
import { BankModel } from '../../src/protocols/carlin/bank/model.js';
import { COL1A1, replaced, workspace } from './support.js';

const BANK_TAGS = 30_000;
const FOUNDERS = 1000;
const SAMPLES = 100;

/** Draws from a million alleles, whose rates come from no gamma density. */
function alleleSource(weightOf: (rank: number, random: Random) => number) {
  const random = new Random(5);
  const sums = new Float64Array(1e6);
  for (let rank = 0; rank < sums.length; rank++) sums[rank] = (sums[rank - 1] ?? 0) + weightOf(rank + 1, random);
  return (size: number) => {
    const counts = new Map<string, number>();
    for (let drawn = 0; drawn < size; drawn++) {
      const target = random.uniform() * sums[sums.length - 1];
      let low = 0;
      for (let step = 2 ** 19; step >= 1; step /= 2) if (sums[low + step - 1] < target) low += step;
      counts.set(String(low), (counts.get(String(low)) ?? 0) + 1);
    }
    return counts;
  };
}

test.each([
  ['a power law', (rank) => rank ** -1.1],
  ['a log-normal law', (_, random) => Math.exp(3 * random.normal())],
])('the chances are calibrated when the rates follow %s', (_, weightOf) => {
  const draw = alleleSource(weightOf);
  const model = new BankModel(draw(BANK_TAGS));
  const bins = [0.02, 0.1, 0.5, 1].map((top) => ({ top, founders: 0, predicted: 0, shared: 0 }));
  const frequencies: number[] = [];
  for (let sample = 0; sample < SAMPLES; sample++) {
    for (const [allele, count] of draw(FOUNDERS)) {
      const { independent, frequency } = model.chances(allele, count, FOUNDERS);
      const bin = bins.find(({ top }) => independent <= top);
      bin.founders += count;
      bin.predicted += count * independent;
      bin.shared += count > 1 ? count : 0;
      frequencies.push(frequency);
    }
  }
  for (const { predicted, shared } of bins) expect(Math.abs(shared / predicted - 1)).toBeLessThan(0.25);
  for (const level of [0.05, 0.01, 0.001]) {
    expect(frequencies.filter((chance) => chance <= level).length).toBeLessThan(1.2 * level * frequencies.length);
  }
  expect(model.chances('new', 5, FOUNDERS).frequency).toBeLessThan(1e-5);
});

test('the chances have the values of their formulas', () => {
  // Without singletons, the discount is 0.
  const model = new BankModel(
    new Map([
      ['a', 2],
      ['b', 98],
    ]),
  );
  const { rate, independent, frequency } = model.chances('a', 2, 100, 11);
  expect([rate, independent, frequency]).toEqual(
    [3 / 101, 1 - 1.1 ** -3, 2 / 3].map((value) => expect.closeTo(value, 10)),
  );
  expect(model.chances('b', 1e5, 1e5).frequency).toBeCloseTo(0.41, 1);
});

test("a bank is built from runs' folders, and tells common alleles from rare ones in another run", async () => {
  const [random, { reads, run, write }] = [new Random(6), workspace()];
  const [common, rare] = [replaced(23, 25), replaced(77, 265)];
  const sample = (name, inserts, options = {}) =>
    run(
      reads(
        name,
        inserts.map((insert) => ['', randomBases(random, 12), insert, 1]),
      ),
      { umiCutoff: 1, ...options },
      'carlin',
      name,
    );
  const first = await sample('first', [COL1A1.reference, ...Array(30).fill(common), replaced(50, 49, 'G')]);
  const second = await sample('second', Array(9).fill(common));
  const built = await run([first.output, join(second.output, 'alleles.tsv')], {}, 'carlin-bank');
  const content = JSON.parse(built.text('bank.json'));
  expect(content).toEqual({
    format: 1,
    array: 'col1a1',
    samples: [
      { name: 'first', count: 31 },
      { name: 'second', count: 9 },
    ],
    alleles: [
      { allele: '23_25del', count: 39 },
      { allele: '49_50insG', count: 1 },
    ],
  });

  const third = await sample('third', [common, common, rare, rare, COL1A1.reference], {
    bank: built.output,
    founders: 3,
  });
  expect(third.table('alleles.tsv').map((row) => [row.allele, row.bank_count, row.p_independent])).toEqual([
    ['23_25del', '39', (1 - 1.05 ** -40).toFixed(3)],
    ['77_265del', '0', (1 - 1 / 1.05).toPrecision(4)],
    ['[]', '', ''],
  ]);
  expect(third.text('report.html')).toContain('Chance to arise independently');

  const changed = (changes) =>
    sample('fourth', [common], { bank: write('changed.json', JSON.stringify({ ...content, ...changes })) });
  await expect(changed({ format: 2 })).rejects.toThrow(/"format" must be 1/);
  await expect(changed({ array: 'rosa' })).rejects.toThrow(/the bank is of the array "rosa"/);
  const typed = write('typed.tsv', 'array\tallele\tcount\ncol1a1\t23del\t4\n');
  await expect(run(typed, {}, 'carlin-bank')).rejects.toThrow(/line 2: "allele" must be edits as carlin writes/);
  const other = write('other.tsv', 'array\tallele\tcount\nrosa\t23_25del\t4\n');
  await expect(run([first.output, other], {}, 'carlin-bank')).rejects.toThrow(/Build a bank for each/);
});

test('the folder of a run with several samples gives a bank and rebuilt alleles', async () => {
  const { reads, run } = workspace();
  const files = [replaced(23, 25), replaced(77, 265)].flatMap((insert, at) =>
    reads(`mouse${at}`, [['', 'ACGTACGTACGT', insert, 10]]),
  );
  const { output } = await run(files);
  const { summary } = await run(output, {}, 'carlin-bank');
  expect(summary).toMatchObject({ samples: 2, alleles: 2, warnings: [expect.stringMatching(/only 2 edited tags/)] });
  const { table } = await run(output, {}, 'carlin-rebuild');
  expect(table('alleles.tsv').map(({ sequence }) => sequence)).toEqual([replaced(23, 25), replaced(77, 265)]);
});
