import { describe, expect, test } from 'vitest';
import { FlankMatcher } from '../../src/reads/flanks.js';
import { PatternMatcher } from '../../src/reads/pattern/pattern-matcher.js';
import { seeded } from './support.js';

/** Runs a matcher on a read that lies among other bytes, and gives the cost and each capture's place in the read. */
function search(matcher, read: string) {
  const cost = matcher.match(Buffer.from(`ACG${read}TTA`), 3, 3 + read.length);
  return cost < 0 ? null : { cost, places: [...matcher.captures].map((place) => Math.max(-1, place - 3)) };
}

function captures(pattern: string, read: string) {
  const places = search(new PatternMatcher(pattern, '--pattern', 'bases'), read)?.places;
  return places?.flatMap((place, at) => (at % 2 === 0 ? read.slice(place, places[at + 1]) : [])) ?? null;
}

function hamming(a: string, b: string) {
  return a.length === b.length ? [...a].filter((base, at) => base !== b[at]).length : Infinity;
}

function levenshtein(a: string, b: string) {
  let row = Array.from({ length: b.length + 1 }, (_, at) => at);
  for (const [index, base] of [...a].entries()) {
    const next = [index + 1];
    for (let at = 0; at < b.length; at++)
      next.push(Math.min(row[at] + Number(base !== b[at]), row[at + 1] + 1, next[at] + 1));
    row = next;
  }
  return row[b.length];
}

function mutated(bases: string, edits: number, random) {
  let text = bases;
  for (let edit = 0; edit < edits; edit++) {
    const at = random.below(text.length);
    text =
      text.slice(0, at) +
      random.pick(['', random.text(1), random.text(1), random.text(1) + text[at]]) +
      text.slice(at + 1);
  }
  return text;
}

describe('patterns', () => {
  test("capture what JavaScript's own engine captures", () => {
    const random = seeded(2);
    const repeat = () => random.pick(['', '', '', '*', '+', '?', '{2}', '{1,3}', '{2,}', '*?', '+?', '{0,2}?']);
    const atom = () => random.pick(['A', 'C', 'G', 'AC', '.', '[AC]', '[^A]', '[A-G]', 'ACCAACCA']);
    const piece = (depth: number) =>
      depth > 0 && random.below(4) === 0
        ? `(?:${random.pick('AC')}${piece(depth - 1)}|G${piece(depth - 1)})${repeat()}`
        : atom() + repeat();
    let matched = 0;
    for (let trial = 0; trial < 1000; trial++) {
      const group = (name: string) => `(?<${name}>${piece(2)}${piece(1)})`;
      const pattern =
        random.pick(['', '', '^']) + [piece(1), group('a'), piece(2), group('b')].join('') + random.pick(['', '', '$']);
      const matcher = new PatternMatcher(pattern, '--pattern', 'bases');
      for (let reads = 0; reads < 4; reads++) {
        const read =
          random.text(random.below(12), 'AACCG') +
          random.pick(['', 'ACCAACCA']) +
          random.text(random.below(25), 'AACCG');
        const expected = new RegExp(pattern, 'd').exec(read)?.indices.slice(1).flat();
        expect(search(matcher, read)?.places, `${pattern} on ${read}`).toEqual(expected);
        if (expected) matched++;
      }
    }
    expect(matched).toBeGreaterThan(800);
  });

  test.each([
    ['s', hamming],
    ['e', levenshtein],
  ])('{%s<=N} accepts exactly the reads within that distance', (kind, distance) => {
    const random = seeded(3);
    for (let trial = 0; trial < 600; trial++) {
      const [linker, limit] = [random.text(4 + random.below(40)), random.below(4)];
      const read = mutated(linker, random.below(4), random);
      expect(captures(`^(?:${linker}){${kind}<=${limit}}$`, read) !== null).toBe(distance(linker, read) <= limit);
    }
  });

  test('a limit on errors binds to the last base alone, unless a group is before it', () => {
    expect(captures('(?P<discard_1>ACGT{s<=2})(?P<umi_1>..)', 'ACGAGG')).toEqual(['ACGA', 'GG']);
    expect(captures('(?P<discard_1>ACGT{s<=2})(?P<umi_1>..)', 'TCGTGG')).toBeNull();
    expect(captures('(?P<discard_1>ACGT){s<=2}(?P<umi_1>..)', 'TCGAGG')).toEqual(['TCGA', 'GG']);
  });

  test('naming one kind of error forbids the others', () => {
    expect(captures('^(?:ACGTAC){i<=1}(..)$', 'ACGGTACTT')).toEqual(['TT']);
    expect(captures('^(?:ACGTAC){i<=1}(..)$', 'ACCTACTT')).toBeNull();
    expect(captures('^(?:ACGTAC){s<=1,d<=1}(..)$', 'TCGACTT')).toEqual(['TT']);
    expect(captures('^(?:ACGTAC){s<=1,d<=1,e<=1}(..)$', 'TCGACTT')).toBeNull();
  });

  test("are searched for, except that those with UMI-tools' group names start at the first base", () => {
    expect(captures('TT(?P<umi>..)', 'gattca')).toEqual(['ca']);
    expect(captures('TT(?P<umi_1>..)', 'GATTCA')).toBeNull();
  });

  test.each(['(A+)+C', '(?:A|AA)*(A*)*(?:.*)*C', '(.*A){12}C', '(?:(?:A*)*)*(A?){25}A{25}C'])(
    '%s, which is exponential elsewhere, finishes on a long read',
    (pattern) => {
      expect(captures(pattern.replace(/\((?!\?)/g, '(?:'), 'A'.repeat(100_000))).toBeNull();
    },
  );

  test('work beyond the allowance for each base is refused', () => {
    expect(() => captures('.{0,90000}.{0,90000}[AC]{90000}G', 'A'.repeat(200_000))).toThrow(
      'too costly for a read of 200,000',
    );
  });

  test.each([
    ['(?P<a>A)\\1', 'character 9: referring back is not supported'],
    ['A(?=C)', 'looking around'],
    ['(?P<a>A', 'a group is never closed'],
    ['A)', 'closes no group'],
    ['[AC', 'never closed'],
    ['A{3,1}', 'runs backwards'],
    ['A**', 'nothing here to repeat'],
    ['A{s=2}', 'errors as {s<=2}'],
    ['(A)(C)', 'name the groups'],
    ['(?:(?:(?:AC){999}){999}){999}', 'expands past the limit'],
    ['(?:(?:(?:){99999}){99999}){s<=1}(?:(?:){99999}){99999}', 'expands past the limit'],
    ['(?:ACGT){s<=999,i<=998,d<=997}', 'expands past the limit'],
    [`${'(?:'.repeat(50)}A${')'.repeat(50)}`, 'nested more than'],
  ])('%s is refused', (pattern, message) => {
    expect(() => captures(pattern, 'A')).toThrow(message);
  });
});

describe('flanks', () => {
  /** Tries every barcode: fewest errors, then furthest left, then shortest. */
  function naive(read: string, left: string, right: string, errors: number, indels: boolean, [shortest, longest]) {
    const cost = (flank: string, piece: (length: number) => string) => {
      const lengths = Array.from({ length: 2 * errors + 1 }, (_, at) => Math.max(0, flank.length - errors + at));
      return indels
        ? Math.min(...lengths.map((length) => levenshtein(flank, piece(length))))
        : hamming(flank, piece(flank.length));
    };
    const places = Array.from({ length: read.length + 1 }, (_, at) => at);
    const lefts = places.map((at) => cost(left, (length) => read.slice(Math.max(0, at - length), at)));
    const rights = places.map((at) => cost(right, (length) => read.slice(at, at + length)));
    let best = null;
    for (const start of places) {
      for (const end of places.slice(start + shortest, start + longest + 1)) {
        const total = lefts[start] + rights[end];
        if (Math.max(lefts[start], rights[end]) <= errors && total < (best?.cost ?? Infinity))
          best = { cost: total, places: [start, end] };
      }
    }
    return best;
  }

  test.each([false, true])('give the barcode that trying every place gives, with indels %s', (indels) => {
    const random = seeded(4);
    const costs = new Set();
    for (let trial = 0; trial < 400; trial++) {
      const errors = random.below(3);
      const [left, right] = [0, 1].map(() => random.text(random.pick([3, 5, 9, 14, 32, 35])));
      const range = [2 + random.below(4), 5 + random.below(6)];
      const matcher = new FlankMatcher({
        leftFlank: left,
        rightFlank: right,
        flankErrors: errors,
        flankIndels: indels,
        between: range.join('-'),
      });
      const [before, after] = [left, right].map((flank) => mutated(flank, random.below(3) >> 1, random));
      const read =
        random.text(random.below(12)) +
        before +
        random.text(2 + random.below(9)) +
        after +
        random.text(random.below(9));
      const expected = naive(read, left, right, errors, indels, range);
      expect(search(matcher, read), `${left} ${right} ${errors} ${range} in ${read}`).toEqual(expected);
      costs.add(expected?.cost);
    }
    expect([...costs]).toEqual(expect.arrayContaining([undefined, 0, 1, 2]));
  });

  test('one flank takes the bases beside it', () => {
    expect(search(new FlankMatcher({ leftFlank: 'ggatcc', between: '3' }), 'TGGATCCACGT').places).toEqual([7, 10]);
    expect(search(new FlankMatcher({ leftFlank: 'GGATCC' }), 'TGGATCCACGT').places).toEqual([7, 11]);
    expect(search(new FlankMatcher({ leftFlank: 'GGATCC', between: '5' }), 'TGGATCCACGT')).toBeNull();
    expect(search(new FlankMatcher({ rightFlank: 'GGATCC', between: '2' }), 'ACTGGATCCA').places).toEqual([1, 3]);
  });

  test('IUPAC codes in a flank stand for their bases, and N in a read is an error', () => {
    const matcher = new FlankMatcher({ leftFlank: 'GRNTY', between: '2' });
    expect(['GACTCAA', 'GGNTTAA', 'GCCTCAA', 'GNCTCAA'].map((read) => search(matcher, read) !== null)).toEqual([
      true,
      true,
      false,
      false,
    ]);
  });
});
