import { copyFileSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { bundleTypes } from '../../scripts/bundle-types.js';
import { runProgram, scratchFolder } from '../support/command.js';
import { BLOCKS, NEW_PROTOCOL, shown } from './blocks.js';

/** A user's project, with the package's types as the build writes them. */
function project() {
  const cwd = scratchFolder();
  const installed = join(cwd, 'node_modules/hamtile');
  mkdirSync(join(installed, 'dist'), { recursive: true });
  copyFileSync('package.json', join(installed, 'package.json'));
  writeFileSync(join(installed, 'dist/hamtile.d.ts'), bundleTypes(process.cwd()).text);
  for (const name of ['apache-arrow', 'valibot', '@types', '@webgpu']) {
    symlinkSync(resolve('node_modules', name), join(cwd, 'node_modules', name));
  }
  return cwd;
}

test("the manual's programs fit the package's types, and a wrong one would not", async () => {
  const cwd = project();
  const programs = BLOCKS.filter(({ language, code }) => ['ts', 'js'].includes(language) && !NEW_PROTOCOL.test(code));
  expect(programs.length).toBeGreaterThan(3);
  const files = {
    ...Object.fromEntries(programs.map(({ place, code }) => [place.replace(/\W/g, '-'), code])),
    protocol: shown(NEW_PROTOCOL).replace(/'(\.\..*)'/g, (_, path) =>
      JSON.stringify(resolve('src/protocols/example', path)),
    ),
    wrong: "import { cluster } from 'hamtile'; await cluster('a.tsv', { metric: 'hamm' });",
  };
  for (const [name, code] of Object.entries(files)) writeFileSync(join(cwd, `${name}.mts`), code);
  const config = {
    extends: resolve('tsconfig.json'),
    compilerOptions: { noEmit: true, noUnusedLocals: false },
    include: ['*.mts', resolve('src/**/*.d.ts')],
  };
  writeFileSync(join(cwd, 'tsconfig.json'), JSON.stringify(config));

  const { stdout } = await runProgram(process.execPath, [resolve('node_modules/typescript/bin/tsc')], { cwd });
  expect(stdout.match(/^\S.*/gm)).toEqual([expect.stringMatching(/^wrong\.mts.*"hamm"/)]);
});
