import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { bundleTypes } from '../../scripts/bundle-types.js';

const { declarations } = bundleTypes(process.cwd());

test("the library's types are as recorded", async () => {
  // The option types are a record of their own.
  const lines = [...declarations].flatMap(([name, { file, code, isExported }]) => {
    if (file === 'library/options.js') return isExported ? `export ${name} // in src/library/options.ts` : [];
    return `${isExported ? 'export ' : ''}${code.replace(/^ *\/\*.*?\*\/\n/gms, '')}`;
  });
  await expect(`${lines.join('\n')}\n`).toMatchFileSnapshot('records/types.txt');
});

test('every export has a comment with an example', () => {
  const bare = [...declarations].filter(([, { isExported, comment }]) => isExported && !comment.includes('@example'));
  expect(bare.map(([name]) => name)).toEqual([]);
});

test('the types have every key of the recorded summaries', () => {
  const codeOf = (name) => declarations.get(name)?.code ?? '';
  const records = ['operations', 'protocols'].map((name) => readFileSync(`test/surface/records/${name}.txt`, 'utf8'));
  const summaries = [...records.join('').matchAll(/^(run )?([a-z-]+).*\n(?: {2}columns.*\n)? {2}summary: (.*)/gm)];
  expect(summaries.length).toBeGreaterThan(30);
  for (const [, isRun, name, nested] of summaries) {
    const figures = isRun
      ? codeOf('ProtocolFigures').match(
          new RegExp(`^ {4}'?${name}'?: .*?^ {4}\\};|^ {4}'?${name}'?: object;`, 'ms'),
        )?.[0]
      : codeOf(`${name[0].toUpperCase()}${name.slice(1)}Figures`);
    let depth = 0;
    for (const [token] of nested.matchAll(/\w+|[[\]{}]/g)) {
      if (/\W/.test(token)) depth += '[{'.includes(token) ? 1 : -1;
      else if (depth === 1)
        expect.soft(figures + codeOf(isRun ? 'RunSummary' : 'Summary'), name).toMatch(new RegExp(`\\b${token}\\??:`));
    }
  }
});
