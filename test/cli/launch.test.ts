import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { COMMAND, runProgram, scratchFolder } from '../support/command.js';

test('bytecode is saved by the first run, used by the next, and replaced where V8 rejects it', async () => {
  const folder = scratchFolder();
  cpSync(dirname(COMMAND), folder, { recursive: true, filter: (path) => !path.endsWith('.cache') });
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  const run = async () => {
    const { stdout } = await runProgram(process.execPath, [join(folder, 'hamtile.js'), 'cluster', '-'], {
      input: 'ACGTACGT\n',
    });
    expect(stdout).toContain('0\tACGTACGT\t1');
    const caches = readdirSync(folder).filter((name) => name.endsWith('.cache'));
    expect(caches).toHaveLength(1);
    return { path: join(folder, caches[0]), bytes: readFileSync(join(folder, caches[0])) };
  };
  const first = await run();
  expect((await run()).bytes.equals(first.bytes)).toBe(true);
  writeFileSync(first.path, first.bytes.subarray(0, 1000));
  expect((await run()).bytes.length).toBeGreaterThan(1000);
});
