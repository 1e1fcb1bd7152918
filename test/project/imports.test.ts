import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { runProgram, scratchFolder } from '../support/command.js';

test.each([
  ['src/cli/a.ts', "import { b } from '../search/b.js';", 0],
  ['src/search/a.ts', "import { b } from '../cli/b.js';", 1],
  ['src/search/a.ts', "import type {\n  B,\n} from '../formats/b.js';", 1],
  ['src/search/a.ts', "export * from '../gpu/b.js';", 1],
  ['src/search/a.ts', "type B = typeof import('../server/b.js');", 1],
  ['src/formats/a.ts', "await import('../operations/cluster.js');", 1],
  ['src/gpu/a.ts', "import '../cpu/b.js';", 1],
  ['src/errors.ts', "import './search/b.js';", 1],
  ['src/unplaced/a.ts', '', 1],
])('the import check of %s with %j exits with %i', async (file, source, expected) => {
  const root = scratchFolder();
  for (const folder of ['bench', dirname(file)]) mkdirSync(join(root, folder), { recursive: true });
  writeFileSync(join(root, file), source);
  const { code, stdout } = await runProgram(process.execPath, ['scripts/check-imports.js', root]);
  expect([code, stdout.includes(file)]).toEqual([expected, expected === 1]);
});
