import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runProgram, scratchFolder } from '../support/command.js';
import { sharedServer } from '../support/server.js';
import { TABLE } from './inputs.js';

const env = { HAMTILE_TOKEN: 'secret', no_proxy: '127.0.0.1' };
const server = sharedServer({ env });

/** The program that runs a kind of example, and words that fail where the machine lacks something for it. */
const RUNNERS = {
  sh: { words: ['sh', '-e'], probe: ['-c', 'curl --version'] },
  python: { words: ['python3'], probe: ['--version'] },
  pyarrow: { words: ['python3'], probe: ['-c', 'import pyarrow'] },
  r: { words: ['Rscript'], probe: ['-e', 'library(httr)'] },
};

const page = readFileSync('docs/http-examples.md', 'utf8');
const examples = [...page.matchAll(/^```(\w+)\n(.*?)^```/gms)].map(([, language, code]) => ({
  kind: (code.includes('import pyarrow') ? 'pyarrow' : language) as keyof typeof RUNNERS,
  code,
}));

for (const [index, { kind, code }] of examples.entries()) {
  const [program, ...words] = RUNNERS[kind].words;
  const isMissing = spawnSync(program, RUNNERS[kind].probe).status !== 0;
  test.skipIf(isMissing && (kind === 'pyarrow' || !process.env.CI))(
    `example ${index + 1}, in ${kind}, works`,
    async () => {
      const cwd = scratchFolder();
      const files = { example: code, 'barcodes.tsv': TABLE, 'allowed.txt': 'AAAAAAAA\nCCCCCCCC\n' };
      for (const [name, content] of Object.entries(files)) writeFileSync(join(cwd, name), content);
      const run = await runProgram(program, [...words, 'example'], { cwd, env: { ...env, URL: server.url } });
      expect(run.code, run.stderr).toBe(0);
      expect(run.stdout).toMatch(
        code.includes('/match') ? 'CCCCCCGG\t1\tCCCCCCCC\t2\tcorrected' : /AAAAAAAA\s+12\s.*CCCCCCCC\s+6\s/s,
      );
    },
  );
}
