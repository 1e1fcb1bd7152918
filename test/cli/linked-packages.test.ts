import { cpSync, existsSync, symlinkSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { writeMapseqPairs } from '../../bench/workloads/mapseq-pairs.js';
import { COMMAND, runProgram, scratchFolder } from '../support/command.js';

test('a protocol draws its report where packages are linked, as by pnpm, and standard error is a pipe', async () => {
  const cwd = scratchFolder();
  const filter = (path) => !path.endsWith('.cache');
  cpSync(dirname(COMMAND), join(cwd, 'dist/command'), { recursive: true, filter });
  cpSync('package.json', join(cwd, 'package.json'));
  symlinkSync(resolve('node_modules'), join(cwd, 'node_modules'));
  const { reads, samples, ssi } = await writeMapseqPairs(join(cwd, 'pairs'), 2000);
  const words = ['run', 'mapseq', ...reads, '--samples', samples, '--ssi', ssi, '-o', 'out'];
  const { code, stderr } = await runProgram(process.execPath, [`dist/command/${basename(COMMAND)}`, ...words], { cwd });
  expect(code, stderr).toBe(0);
  expect(existsSync(join(cwd, 'out/report.html'))).toBe(true);
});
