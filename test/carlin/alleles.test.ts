import { expect, test } from 'vitest';
import { editedArray, misread, randomBases } from '../../bench/workloads/carlin-reads.js';
import { Random } from '../../bench/workloads/random.js';
import { siteKinds } from '../../src/protocols/carlin/allele-charts.js';
import { Aligner } from '../../src/protocols/carlin/alleles/aligner.js';
import { annotate } from '../../src/protocols/carlin/alleles/annotate.js';
import { basesOf, gappedRows } from '../../src/protocols/carlin/alleles/columns.js';
import { consensus, shapeOf } from '../../src/protocols/carlin/alleles/consensus.js';
import { applyEdits, parseEdits } from '../../src/protocols/carlin/alleles/edits.js';
import { intactSites, withoutErrors } from '../../src/protocols/carlin/alleles/motif-changes.js';
import { layOutArray, SCORE_SCALE } from '../../src/protocols/carlin/array.js';
import { BUILT_IN_ARRAYS } from '../../src/protocols/carlin/built-in-arrays.js';
import { COL1A1, replaced } from './support.js';

const { reference } = COL1A1;
const SHORT = layOutArray({ ...BUILT_IN_ARRAYS.tigre, sites: BUILT_IN_ARRAYS.tigre.sites.slice(0, 3) });
const columnsOf = (annotation) => applyEdits(parseEdits(annotation, reference), reference);

/** The recurrence on the full matrix, with each cell's predecessors in the order in which ties prefer them. */
function plainAlignment({ reference, open, close }, read: string) {
  const matrix = () =>
    Array.from({ length: read.length + 1 }, () => new Float64Array(reference.length + 1).fill(-Infinity));
  const scores = { S: matrix(), D: matrix(), I: matrix() };
  const { S, D, I } = scores;
  const before = {
    S: (j, k) => ({ S: S[j - 1][k - 1], D: D[j - 1][k - 1] - close[k - 1], I: I[j - 1][k - 1] - close[k] }),
    D: (j, k) => ({ D: D[j][k - 1], S: S[j][k - 1] - open[k], I: I[j][k - 1] }),
    I: (j, k) => ({ I: I[j - 1][k], S: S[j - 1][k] - open[k], D: D[j - 1][k] }),
  };
  const highest = ({ S, D, I }) => Math.max(S, D, I);
  const best = (ways) => Object.keys(ways).find((state) => ways[state] === highest(ways));
  S[0][0] = 0;
  D[0].fill(-open[0], 1);
  for (let j = 1; j <= read.length; j++) {
    I[j][0] = -open[0];
    for (let k = 1; k <= reference.length; k++) {
      S[j][k] = highest(before.S(j, k)) + SCORE_SCALE * (read[j - 1] === reference[k - 1] ? 5 : -4);
      D[j][k] = highest(before.D(j, k));
      I[j][k] = highest(before.I(j, k));
    }
  }
  let [j, k, columns] = [read.length, reference.length, ''];
  const last = { S: S[j][k], D: D[j][k], I: I[j][k] };
  for (let state = best(last); j > 0 && k > 0; ) {
    const next = best(before[state](j, k));
    columns = { S: read[j - 1], D: '-', I: read[j - 1].toLowerCase() }[state] + columns;
    [j, k, state] = [j - Number(state !== 'D'), k - Number(state !== 'I'), next];
  }
  return { score: highest(last) / SCORE_SCALE, columns: '-'.repeat(k) + read.slice(0, j).toLowerCase() + columns };
}

/** Edited, misread, cut about and unrelated inserts, in families that share a start. */
function* awkwardInserts(array, count: number) {
  const random = new Random(count);
  for (let family = 0; family < count; family++) {
    let insert = family % 9 ? editedArray(array, random) : randomBases(random, 1 + random.below(150));
    for (let cuts = random.below(3); cuts > 0; cuts--) {
      const at = random.below(insert.length + 20) - 10;
      insert =
        insert.slice(0, Math.max(0, at)) +
        randomBases(random, random.below(30)) +
        insert.slice(Math.max(0, at) + random.below(30));
    }
    yield* [0, 0.01, 0.01, 0.1].map((rate) => misread(insert, rate, random) || 'A').sort();
  }
}

test.each([
  ['three sites', SHORT, 150],
  ['ten sites', COL1A1, 12],
])('the band gives the score and the path of the full matrix on %s', (_, array, families) => {
  const aligner = new Aligner(array);
  for (const insert of awkwardInserts(array, families)) {
    expect(aligner.align(Buffer.from(insert)), insert).toEqual(plainAlignment(array, insert));
  }
});

test.each(Object.keys(BUILT_IN_ARRAYS))('an insert of %s is rebuilt from its annotation', (name) => {
  const array = layOutArray(BUILT_IN_ARRAYS[name]);
  const aligner = new Aligner(array);
  for (const insert of awkwardInserts(array, 250)) {
    const { columns } = aligner.align(Buffer.from(insert));
    for (const given of [columns, withoutErrors(array, columns)]) {
      const annotation = annotate(array, given);
      const rebuilt = applyEdits(parseEdits(annotation, array.reference), array.reference);
      expect(basesOf(rebuilt), annotation).toBe(given === columns ? insert : basesOf(given));
      expect(gappedRows(rebuilt, array.reference)[1].replaceAll('-', '')).toBe(array.reference);
    }
  }
});

test.each([
  ['[]', reference],
  ['23_25del', replaced(23, 25, '---')],
  ['47A>T', replaced(47, 47, 'T')],
  ['22_23insG', replaced(23, 22, 'g')],
  ['18_19insAA', replaced(19, 18, 'aa')],
  ['0_1insT', `t${reference}`],
  ['22_22delinsTG', replaced(22, 22, 'Tg')],
  ['20_28delinsTGACGATGT', replaced(20, 28, 'TGACGATGT')],
  ['17A>C,20C>T', replaced(17, 20, 'CGTT')],
  ['23_25del,50_52del', replaced(50, 52, '---', replaced(23, 25, '---'))],
])('writes %s', (annotation, columns) => {
  expect(annotate(COL1A1, columns)).toBe(annotation);
});

test.each([
  ['23-25del', /is not an edit/],
  ['25_23del', /ends before it starts/],
  ['270_277del', /outside the array's 276 bases/],
  ['47C>T', /is A in the array/],
  ['22_24insG', /neighbouring bases/],
  ['23_50del,49_50insA', /overlap/],
])('refuses the annotation %s', (annotation, message) => {
  expect(() => parseEdits(annotation, reference)).toThrow(message);
});

test('only mismatches in cutsites, or beside an indel in their motif, outlast the cleaning', () => {
  const cleaned = (columns) => annotate(COL1A1, withoutErrors(COL1A1, columns));
  expect(cleaned(`aa${columnsOf('22_23insG,35C>A,47A>T,275C>A')}g`)).toBe('22_23insG,47A>T');
  expect(cleaned(columnsOf('35C>A,38_39del'))).toBe('35_39delinsAAC');
});

test('a consensus needs one pattern in more than half, and is voted column by column', () => {
  const agreed = (votes) => {
    const shape = consensus(
      new Map(Object.entries(votes).map(([allele, weight]) => [shapeOf(COL1A1, columnsOf(allele)), weight])),
    );
    return shape && annotate(COL1A1, shape.columns);
  };
  expect(agreed({ '23_25del': 5, '[]': 5 })).toBeUndefined();
  expect(agreed({ '23_25del': 4, '22_25del': 2, '[]': 5 })).toBe('23_25del');
  expect(agreed({ '22_23insGGT': 3, '22_23insGTG': 2, '22_23insTGG': 2, '22_23insGG': 6 })).toBe('22_23insGGG');
});

test('sites are classed by the edits that touch them', () => {
  const annotation = '2_3del,23_25del,49_50insG,77_130del,155_156delinsT,182A>C,209_209del,217_218insA';
  const edits = parseEdits(annotation, reference);
  const [across, both] = ['deletion across sites', 'deletion and insertion'];
  const kinds = ['deletion', 'insertion', across, across, across, both, 'substitution', both, 'intact', 'intact'];
  expect(siteKinds(COL1A1, edits)).toEqual(kinds);
  expect(intactSites(COL1A1, applyEdits(edits, reference))).toBe(2);
});
