import { expect, test } from 'vitest';
import { HamtileError } from '../../src/errors.js';
import { PatternMatcher } from '../../src/reads/pattern/pattern-matcher.js';
import { file, readRows, run, seeded } from './support.js';

/** `HAMTILE_FUZZ_ROUNDS=100000` for a long run. */
const ROUNDS = Number(process.env.HAMTILE_FUZZ_ROUNDS ?? 150);
const TIME_LIMIT = 60_000 + 100 * ROUNDS;

/** An uncompressed BAM file of two records, one aligned and with a tag of each layout. */
function bam() {
  const int32 = (...values: number[]) => Buffer.from(Int32Array.from(values).buffer);
  const record = (reference: number, flag: number, tags: string) => {
    const fixed = int32(reference, 4, 2 | (30 << 8), 1 | (flag << 16), 4, -1, -1, 0);
    const body = Buffer.concat([
      fixed,
      Buffer.from('r\0'),
      int32(4 << 4),
      Buffer.from(`\x12\x48\x1e\x1e\x02\x28${tags}`, 'latin1'),
    ]);
    return Buffer.concat([int32(body.length), body]);
  };
  const header = [Buffer.from('BAM\x01'), int32(0, 1, 5), Buffer.from('chr1\0'), int32(1000)];
  return Buffer.concat([
    ...header,
    record(0, 16, 'UBZACGT\0NMC\x01XBBs\x02\0\0\0\x01\0\x02\0def\0\0\x80?'),
    record(-1, 4, ''),
  ]);
}

const SAMPLES = {
  fastq:
    '@a/1 x\nACGTACGT\n+\nIIII#III\n@a/2\nTTGCAACC\n+a\n@IIII+II\n@b/1\nACGT\nAACC\n+\nIIII\n5555\n@b/2\nGGGGTTTT\n+\nIIIIIIII\n',
  fasta: '>a;size=12; x\nACGTACGT\nAC\n;note\n>b;size=3\nggnnACGT\n',
  qseq: 'M\t7\t2\t1101\t10\t5\tACGT\t1\tAC.TACGT\thhBThhhh\t1\nM\t7\t2\t1101\t11\t6\t0\t1\tGGAC\tBBhh\t0\n',
  sam: '@HD\tVN:1.6\nr\t16\tchr1\t5\t9\t4M\t=\t9\t-4\tACGT\tII#I\tUB:Z:ACGT\tNM:i:1\ns\t4\t*\t0\t0\t*\t*\t0\t0\tGGTA\t*\n',
  bam: bam(),
};
const PIECES = [
  '\n',
  '\r',
  '\t',
  ' ',
  '@',
  '+',
  '>',
  '*',
  ';size=',
  '-',
  '9999999999999999999',
  '\0',
  '\xff',
  '\xff\xff\xff\x7f',
  '\xc3\xa9',
];
const OPTIONS = [
  {},
  { readStructure: '2M+T1S', minMeanQuality: 5, trimQuality: 10, maskQuality: 3 },
  { pattern: '(?P<barcode>C.+)T', strand: 'both', maxHomopolymer: 3, dropFailed: true },
  { leftFlank: 'ACG', flankErrors: 1, flankIndels: true, namePattern: '(?P<first>.)' },
];

function damaged(sample: Buffer, random) {
  let text = sample.toString('latin1');
  for (let edits = 1 + random.below(3); edits > 0; edits--) {
    const [at, other] = [random.below(text.length + 1), random.below(text.length + 1)];
    const piece = random.pick([
      random.pick(PIECES),
      String.fromCharCode(random.below(256)),
      text.slice(other, other + 20),
      '',
    ]);
    text = text.slice(0, at) + piece + text.slice(at + random.pick([0, 1, piece.length, piece.length, 9, 1000]));
  }
  return Buffer.from(text, 'latin1');
}

/** Whether the work gave a result. Any failure must be one that a user can act on. */
async function succeeds(work: () => unknown, input: string) {
  try {
    await work();
    return true;
  } catch (error) {
    if (error instanceof HamtileError) return false;
    throw new Error(`${JSON.stringify(input)} gave ${error.stack}`);
  }
}

test.each(Object.entries(SAMPLES))(
  'damaged %s ends in a result or a clear error',
  async (format, sample) => {
    expect((await readRows(sample)).findings.format).toBe(format);
    const random = seeded(format.length);
    const outcomes = new Set();
    for (let round = 0; round < ROUNDS; round++) {
      const bytes = damaged(Buffer.from(sample), random);
      const options = random.pick([{}, { inputFormat: format }]);
      const [operation, extraction] = [random.pick(['extract', 'extract', 'count']), random.pick(OPTIONS)];
      const shown = bytes.toString('latin1');
      outcomes.add(await succeeds(() => readRows(bytes, options), shown));
      await succeeds(
        () => run(operation, [file('reads', bytes, 1 + random.below(99))], { ...options, ...extraction }),
        shown,
      );
    }
    expect(outcomes).toEqual(new Set([true, false]));
  },
  TIME_LIMIT,
);

test(
  'any text as a pattern ends in a result or a clear error',
  async () => {
    const random = seeded(1);
    const tokens = [
      ...'AC.*+?|()[]^$\\{},-é',
      '(?P<a>',
      '(?:',
      '{2,}',
      '{,3}',
      '{e<=2}',
      '{s<=1}',
      '{d<3}',
      '\\d',
      'ACGTACGT',
      ')',
    ];
    const outcomes = new Set();
    for (let round = 0; round < 10 * ROUNDS; round++) {
      const pattern = Array.from({ length: 1 + random.below(9) }, () => random.pick(tokens)).join('');
      const read = Buffer.from(random.text(random.below(60), 'AACGT'));
      outcomes.add(
        await succeeds(() => new PatternMatcher(pattern, '--pattern', 'bases').match(read, 0, read.length), pattern),
      );
    }
    expect(outcomes).toEqual(new Set([true, false]));
  },
  TIME_LIMIT,
);
