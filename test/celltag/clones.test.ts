import { expect, test } from 'vitest';
import { Random } from '../../bench/workloads/random.js';
import { callClones, linkedPairs } from '../../src/protocols/celltag/clones/call-clones.js';
import { filterCells } from '../../src/protocols/celltag/clones/filter-cells.js';
import { neededOverlaps } from '../../src/protocols/celltag/clones/overlaps.js';
import { redone } from '../bulk/support.js';
import { celltag, matrixOf, partition, tag, tsv } from './support.js';

/** Clones with lost and stray tags, over few enough tags that unrelated cells share some. */
function randomCells(random, size, tagCount) {
  const founders = Array.from({ length: 1 + random.below(30) }, () =>
    Array.from({ length: 1 + random.below(14) }, () => random.below(tagCount)),
  );
  const [common, found] = [random.uniform(), 0.5 + random.uniform() / 2];
  return Array.from({ length: size }, () => {
    const own = founders[random.below(founders.length)].filter(() => random.uniform() < found);
    if (random.uniform() < common) own.push(0);
    if (random.uniform() < 0.3) own.push(random.below(tagCount));
    return [...new Set(own)].sort((a, b) => a - b);
  });
}

/** Every cell against every other, with the threshold in hundredths. */
function denseClones(cells, sampleOf, hundredths, { jaccardInclusive, perSample, minTags, maxTags }) {
  const passes = ({ length }) => length >= minTags && length <= maxTags;
  let labels = cells.map((_, cell) => cell);
  const [pairs, linked] = [[], new Set()];
  for (const [a, first] of cells.entries()) {
    for (const [b, second] of cells.entries()) {
      if (b <= a || !passes(first) || !passes(second) || (perSample && sampleOf[a] !== sampleOf[b])) continue;
      const shared = first.filter((one) => second.includes(one)).length;
      const either = first.length + second.length - shared;
      if (shared === 0 || 100 * shared + Number(jaccardInclusive) <= hundredths * either) continue;
      pairs.push([a, b, shared, either].join());
      linked.add(a).add(b);
      const [kept, lost] = [labels[a], labels[b]];
      if (kept !== lost) labels = labels.map((label) => (label === lost ? kept : label));
    }
  }
  return { pairs: pairs.sort(), clones: partition([...linked].map((cell) => ({ cell, clone: labels[cell] }))) };
}

test('finds the same pairs and clones as comparing all cells with all, at any threshold', async () => {
  let links = 0;
  for (let seed = 0; seed < 150; seed++) {
    const random = new Random(seed);
    const [size, tagCount] = [2 + random.below(200), [8, 40, 500][seed % 3]];
    const cells = randomCells(random, size, tagCount);
    const hundredths = [0, 10, 20, 25, 30, 33, 50, 60, 70, 75, 80, 90, 100][seed % 13];
    const settings = {
      jaccard: hundredths / 100,
      jaccardInclusive: hundredths === 100 || random.uniform() < 0.5,
      perSample: seed % 4 === 0,
      minUmis: 1,
      minTags: 1 + random.below(2),
      maxTags: 6 + random.below(12),
    };
    const sampleOf = Uint32Array.from(cells, (_, cell) => (3 * cell) / size);
    const tags = Uint32Array.from(cells.flat());
    const entries = {
      cells: Uint32Array.from(cells.flatMap((own, cell) => own.map(() => cell))),
      tags,
      umis: tags.map(() => 1),
    };
    const matrix = { cells: { sampleOf }, tagLibraries: new Uint8Array(tagCount), entries };
    const filtered = filterCells(matrix, 0, new Uint8Array(tagCount).fill(1), settings);
    const cloneOf = [...(await callClones(matrix, filtered, settings, {}))];
    const pairs = [...linkedPairs(matrix, filtered, settings)].map(String).sort();
    const clones = partition(cloneOf.flatMap((clone, cell) => (clone < 0 ? [] : { cell, clone })));
    expect({ pairs, clones }, `seed ${seed}`).toEqual(denseClones(cells, sampleOf, hundredths, settings));
    links += pairs.length;
  }
  expect(links).toBeGreaterThan(10_000);
});

test('a threshold is the decimal that was written, not the nearest binary number', () => {
  // 0.7 * 90 is 62.99999999999999, and 0.28 * 25 is 7.000000000000001.
  expect(neededOverlaps(0.7, false, 100)[63 + 90]).toBe(64);
  expect(neededOverlaps(0.28, true, 100)[7 + 25]).toBe(7);
  // As binary numbers, this and 1/3 are the same.
  expect(neededOverlaps(0.3333333333333333, false, 2)[4]).toBe(1);
  expect(neededOverlaps(1e-7, false, 2)[4]).toBe(1);
});

test('cells at exactly the threshold are linked only with --jaccard-inclusive', async () => {
  const { go, write, clones, lines } = celltag();
  const input = write('m.tsv', matrixOf({ a: [1, 2, 3, 4, 5, 6, 7], b: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10] }));
  await go(input);
  expect(lines('clones.tsv')).toEqual(['cell clone']);
  expect(redone(await go(input, { jaccardInclusive: true, similarity: true }))).toEqual([]);
  expect(clones()).toEqual(['a b']);
  expect(lines('similarity.tsv')[1]).toBe('a b V1 7 10 0.7');
});

test('tags are binarised and held against the whitelist before cells are counted, with both bounds inclusive', async () => {
  const { go, write, lines } = celltag();
  const input = write(
    'm.tsv',
    `${matrixOf({ one: [1, 9], two: [1, 2, 9], three: [1, 2, 3, 9], four: [1, 2, 3, 4] })}one\t${tag(2)}\t1\n`,
  );
  const whitelist = write(
    'list.csv',
    `"","CellTag","Count"\n${[1, 2, 3, 4].map((one) => `"${one}","${tag(one)}",5\n`).join('')}`,
  );
  await go(input, { whitelist, maxTags: 3 });
  expect(lines('filtered_cells.tsv')).toEqual(['cell tags', 'three 3', 'two 2']);
  await go(input, { whitelist, minUmis: 1, maxTags: 2 });
  expect(lines('filtered_cells.tsv')).toEqual(['cell tags', 'one 2', 'two 2']);
});

test('tag correction stays within a cell and a library, and counts a UMI once', async () => {
  const { go, write, lines } = celltag();
  const rows = [
    ...['AA', 'CC', 'GG', 'TT'].map((umi) => ['a', umi, 'ACGTACGT', 'V1']),
    ['a', 'AA', 'ACGTACGA', 'V1'],
    ['a', 'AC', 'ACGTACGA', 'V1'],
    ['a', 'AG', 'ACGTACGC', 'V2'],
    ['b', 'AA', 'ACGTACGA', 'V1'],
  ];
  const summary = await go(write('m.tsv', tsv('cell umi tag library', rows)), { tagDistance: 1 });
  expect(lines('matrix.tsv').slice(1)).toEqual(['a ACGTACGT 5 V1', 'a ACGTACGC 1 V2', 'b ACGTACGA 1 V1']);
  expect(summary.mergedTags).toBe(1);
});

test('no table depends on the order of rows or of files', async () => {
  const random = new Random(1);
  const rows = ['V1', 'V2'].flatMap((library) =>
    randomCells(random, 120, 40).flatMap((own, cell) =>
      own.map((one) => [`c${cell >> 1}`, tag(one), 1 + random.below(9), library, `s${cell & 1}`]),
    ),
  );
  const results = [];
  for (const order of [
    rows,
    rows
      .map((row) => [random.uniform(), row])
      .sort()
      .map(([, row]) => row),
  ]) {
    const { go, write, text } = celltag();
    const files = [order.slice(0, 200), order.slice(200)].map((part, at) =>
      write(`${at}.tsv`, tsv('cell tag umis library sample', part)),
    );
    const { outputs, clones } = await go(order === rows ? files : files.reverse(), {
      similarity: true,
      tagDistance: 2,
    });
    expect(clones).toBeGreaterThan(5);
    results.push(outputs.filter((name) => name.endsWith('.tsv')).map(text));
  }
  expect(results[1]).toEqual(results[0]);
});

test.each([
  [{ minUmis: 3 }, /V1: no tag has 3 UMIs in a cell/],
  [{ minTags: 3 }, /V1: no cell has 3 to 20 tags/],
  [{ library: ['V2'] }, /day3_V1.tsv is named after another library, and was read as V2/],
])('a run with %o says what is doubtful', async (options, warning) => {
  const { go, write } = celltag();
  const { warnings } = await go(write('day3_V1.tsv', matrixOf({ a: [1, 2], b: [1, 2] })), options);
  expect(warnings).toContainEqual(expect.stringMatching(warning));
});
