import { distance } from 'fastest-levenshtein';
import { expect, test } from 'vitest';
import { textFromStrings } from '../../src/formats/columns/text-column.js';
import { spansOf, spanText } from '../../src/formats/reads/spans.js';
import { moleculeLayout } from '../../src/protocols/nanopore/layout.js';
import { PRESETS, USUAL } from '../../src/protocols/nanopore/presets.js';
import { SubreadFinder } from '../../src/protocols/nanopore/subread-records.js';
import { Adapter } from '../../src/reads/adapters/adapter.js';
import { findAdapters } from '../../src/reads/adapters/find-adapters.js';
import { workspace } from '../../src/simd.js';
import { reverseComplement, seeded } from '../reads/support.js';

const random = seeded(5);
const [FIRST, SECOND] = PRESETS['10x-3p-v3'].adapters.split('...');
const [CELL, UMI] = ['ACGGTCATTGCAGTCA', 'GATCCGTAGCAG'];
const spans = (text: string) => ({
  bytes: Buffer.from(text),
  starts: Int32Array.of(0),
  ends: Int32Array.of(text.length),
});

function subreadsOf(read: string, library = PRESETS['10x-3p-v3'], qualities = 'I'.repeat(read.length)) {
  const batch = { size: 1, headers: spans('r ch=3'), sequences: () => spans(read), qualities: () => spans(qualities) };
  const { names, sequences, tags } = new SubreadFinder(moleculeLayout(library, 0.3), 0).label(batch);
  return Array.from(names.starts, (_, row) => ({
    name: spanText(names, row),
    cdna: spanText(sequences, row),
    ...Object.fromEntries(
      Object.entries(tags)
        .map(([tag, values]) => [tag, spanText(values, row)])
        .filter(([, value]) => value),
    ),
  }));
}

function edited(bases: string, edits: number) {
  let text = bases;
  for (let edit = 0; edit < edits; edit++) {
    const [at, kind] = [random.below(text.length), random.below(3)];
    text = text.slice(0, at) + (kind === 0 ? '' : random.text(1)) + text.slice(at + Number(kind < 2));
  }
  return text;
}

test.each([12, 22, 32, 33, 50])(
  'an adapter of %i bases is found at its least edit distance, on either strand',
  (length) => {
    for (let trial = 0; trial < 25; trial++) {
      const bases = random.text(length);
      const adapter = new Adapter(bases, 0.3);
      const forward = random.text(40) + edited(bases, random.below(length / 2.5)) + random.text(40);
      let least = Infinity;
      for (let from = 0; from < forward.length; from++)
        for (let size = 1; size < 1.5 * length; size++)
          least = Math.min(least, distance(bases, forward.slice(from, from + size)));
      for (const [opens, read] of [
        [true, forward],
        [false, reverseComplement(forward)],
      ]) {
        const hits = [];
        adapter.find(Buffer.from(`GG${read}`), 2, 2 + read.length, hits);
        const errors = Math.min(...hits.filter((hit) => hit.opens === opens).map((hit) => hit.errors));
        expect(errors).toBe(least <= adapter.maxErrors ? least : Infinity);
      }
    }
  },
);

test.each([
  [22, 27, 0.3],
  [32, 32, 0.4],
  [4, 13, 0.4],
  [22, 40, 0.3],
])('adapters of %i and %i bases have the same hits together as alone, wherever they lie', (one, other, rate) => {
  expect(workspace()).not.toBeNull();
  const texts = [one, other].map((length) => random.text(length));
  const adapters = texts.map((bases) => new Adapter(bases, rate));
  const reads = Array.from({ length: 600 }, (_, number) => {
    const copy = edited(texts[number % 2], random.below(14));
    const read = (random.text(random.below(90)) + copy + random.text(random.below(90), 'ACGTNacgt')).slice(0, number);
    return number % 4 < 2 ? read : reverseComplement(read.toUpperCase());
  });
  const all = spansOf(textFromStrings(reads));
  const alone = reads.map((_, row) => {
    const hits = [];
    for (const adapter of adapters) adapter.find(all.bytes, all.starts[row], all.ends[row], hits);
    return hits;
  });
  const plain = (hits) => hits.map((hit) => ({ ...hit, adapter: adapters.indexOf(hit.adapter) }));
  expect(findAdapters(adapters, all).map(plain)).toEqual(alone.map(plain));
  expect(alone.flat().length).toBeGreaterThan(200);
});

test('names each configuration, and turns the cDNA to the strand of its RNA', () => {
  const insert = random.text(400);
  const body = CELL + UMI + insert;
  const [closingFirst, openingSecond] = [FIRST, SECOND].map(reverseComplement);
  const labels = { CR: CELL, UR: UMI, cdna: reverseComplement(insert) };
  for (const [read, expected] of [
    [FIRST + body + SECOND, { ac: 'full_length', ...labels }],
    [FIRST + body, { ac: 'single_adapter1', ...labels }],
    [FIRST.slice(9) + body + SECOND.slice(0, 14), { ac: 'full_length', ...labels }],
    [insert + SECOND, { ac: 'single_adapter2', cdna: labels.cdna }],
  ]) {
    expect(subreadsOf(read)).toMatchObject([{ name: 'r', rs: '+', ...expected }]);
    expect(subreadsOf(reverseComplement(read))).toMatchObject([{ rs: '-', ...expected }]);
  }
  expect(subreadsOf(FIRST + body + closingFirst)).toEqual([{ name: 'r', ac: 'double_adapter1', cdna: body }]);
  expect(subreadsOf(openingSecond + insert + SECOND)).toEqual([{ name: 'r', ac: 'double_adapter2', cdna: insert }]);
  expect(subreadsOf(insert)).toEqual([{ name: 'r', ac: 'no_adapter', cdna: insert }]);
  expect(subreadsOf('')).toEqual([{ name: 'r', ac: 'no_adapter', cdna: '' }]);
  expect(subreadsOf(FIRST + CELL)).toEqual([
    { name: 'r', ac: 'single_adapter1', rs: '+', cdna: reverseComplement(CELL) },
  ]);
});

test('splits a fused read, even where one adapter of the junction is badly damaged', () => {
  const cells = [0, 1, 2].map(() => random.text(16));
  const damaged = 'CTAGACGTCGTCTACCGTTCT';
  expect(distance(FIRST, damaged)).toBe(5);
  const [one, two, three] = cells.map(
    (cell, index) => (index === 1 ? damaged : FIRST) + cell + UMI + random.text(500) + SECOND,
  );
  expect(subreadsOf(random.text(30) + one + random.text(25) + two + reverseComplement(three))).toMatchObject(
    cells.map((CR, index) => ({ name: `r_${index + 1}`, CR, ac: 'full_length', rs: '++-'[index] })),
  );
});

test('keeps the qualities with their bases on the reverse strand', () => {
  const read = reverseComplement(FIRST + CELL + UMI + random.text(300) + SECOND);
  const qualities = random.text(read.length, '5678<=>?');
  const forward = [...qualities].reverse().join('');
  expect(subreadsOf(read, undefined, qualities)).toMatchObject([
    { CY: forward.slice(22, 38), UY: forward.slice(38, 50) },
  ]);
});

test("an indel in an adapter's constant bases moves no barcode inside it", () => {
  const library = {
    ...USUAL,
    adapters: 'GCATTCAGACAGN{6}GGGTCA...CATGCAN{7}AGATCGGAAGAGC',
    pattern: '^.{12}(?P<cell_1>.{6}).+(?P<cell_2>.{7}).{13}$',
  };
  const cdna = random.text(300);
  const read = `TT GCATCAGACAG TTACCA GGCGTCA ${cdna} CAGCA CCTTGAC AGATCGGTAAGAGC TT`.replaceAll(' ', '');
  for (const strand of [read, reverseComplement(read)])
    expect(subreadsOf(strand, library)).toMatchObject([{ CR: 'TTACCACCTTGAC', cdna }]);
});

test('a read structure may have fields at both ends of the insert', () => {
  const cdna = random.text(300);
  const library = { ...USUAL, adapters: `${FIRST}...${SECOND}`, readStructure: '4C2S+T3M4C' };
  expect(subreadsOf(`${FIRST}ACGTGG${cdna}CCATTGA${SECOND}`, library)).toMatchObject([
    { CR: 'ACGTTTGA', UR: 'CCA', cdna },
  ]);
  expect(subreadsOf(`${FIRST}ACGTGG${cdna}`, library)[0]).not.toHaveProperty('CR');
});

test.each([
  [{ adapters: 'ACGTACGT' }, /not the adapters of both ends/],
  [{ adapters: 'ACGTXACGT...ACGTTT' }, /not the adapters of both ends/],
  [{ adapters: 'AACCGGA...TCCGGTT' }, /cannot tell the strand/],
  [{ readStructure: '12M+T' }, /no cell barcode/],
  [{ readStructure: '+C' }, /fixed length/],
])('refuses the layout %o', (changes, message) => {
  expect(() => moleculeLayout({ ...PRESETS['10x-3p-v3'], ...changes }, 0.3)).toThrow(message);
});
