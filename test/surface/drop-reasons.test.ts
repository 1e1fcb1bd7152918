import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { DROP_REASONS, reasonEntries } from '../../src/drop-reasons.js';

test('the drop reasons are as recorded, in camelCase', async () => {
  for (const reason of DROP_REASONS) expect.soft(reason).toMatch(/^[a-z][a-zA-Z0-9]*$/);
  await expect(`${DROP_REASONS.toSorted().join('\n')}\n`).toMatchFileSnapshot('records/drop-reasons.txt');
});

// The compiler keeps out a reason that is not listed. This catches an old name that stays listed beside its new one.
test('the code still names every drop reason, as a string or a key', () => {
  const code = readdirSync('src', { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.ts') && name !== 'drop-reasons.ts')
    .map((name) => readFileSync(`src/${name}`, 'utf8').replace(/^\s*(\/\/|\/?\*).*/gm, ''))
    .join('');
  expect(DROP_REASONS.filter((reason) => !new RegExp(`'${reason}'|[{,]\\s+${reason}\\s*[:,}]`).test(code))).toEqual([]);
});

test('a key that is no drop reason cannot reach a summary', () => {
  expect(reasonEntries({ noUmi: 2 })).toEqual([['noUmi', 2]]);
  expect(() => reasonEntries({ noUmi: 2, withoutUmi: 0 })).toThrow('"withoutUmi" is not among the drop reasons');
});
