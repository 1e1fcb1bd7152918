import { expect, test } from 'vitest';
import { fitAdvice } from '../../src/protocols/advice.js';
import { celltag } from '../../src/protocols/celltag/celltag.js';
import { bench, fastq, times } from '../bulk/support.js';

test.each([
  ['a: bad. Swap them, or keep this order with --mates ordered.', 'a: bad. Swap them.'],
  ['a: bad. Swap them, or --ignore-read-names if only those differ.', 'a: bad. Swap them.'],
  ['a: bad. Set --header, or mend it. Then go on.', 'a: bad. Mend it. Then go on.'],
  ['a: bad. Try --strand both.\nb.v1.tsv: bad. Name it with --column.', 'a: bad. Try --strand both.\nb.v1.tsv: bad.'],
  ['a: bad. Choose one with hamtile convert --column.', 'a: bad. Choose one with hamtile convert --column.'],
  ['my --column.tsv: bad. Mend it.', 'my --column.tsv: bad. Mend it.'],
])('a way out stays only if the protocol has its flags: %s', (message, fitted) => {
  expect(fitAdvice(message, celltag)).toBe(fitted);
});

test("a run's errors and warnings name only its own flags and the user's files", async () => {
  const { go, write } = bench('cellbarcode');
  const options = { pattern: 'GG([ACGT]+)CC' };
  await expect(go(write('a.csv', 'a,b\nfoo,bar\n'), options)).rejects.toThrow(
    /"a" and "b"\. Correct the file, or check that it is the right one\.$/,
  );
  const empty = write('empty.fq', '');
  const { warnings } = await go([write('s.fq', fastq(times(20, 'AAAAAAAA'))), empty], options);
  expect(warnings.filter((warning) => warning.includes('no rows'))).toEqual([`${empty}: there are no rows.`]);
  expect(warnings.join()).toContain('the pattern did not match');
  expect(warnings.join()).not.toContain('--strand');
});
