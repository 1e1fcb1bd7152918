import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { sharedServer } from '../support/server.js';
import { BLOCKS, blocksOf, NEW_PROTOCOL } from './blocks.js';
import { RUNNERS, runBlock, TOKEN } from './run-block.js';

const servers = { open: sharedServer(), guarded: sharedServer({ env: { HAMTILE_TOKEN: TOKEN } }) };

/** Blocks in these languages are data, output or pictures. */
const NOT_PROGRAMS = ['', 'text', 'csv', 'tsv', 'ini', 'json', 'yaml', 'mermaid'];

/** A command that fails where the machine lacks what a block needs. CI has all but pyarrow. */
const NEEDS: [RegExp, string][] = [
  [/import pyarrow/, 'python3 -c "import pyarrow"'],
  [/^import .*urllib/m, '[ "$CI" ] || command -v python3'],
  [/httr::/, '[ "$CI" ] || Rscript -e "library(httr)"'],
  [/--redis /, '[ "$CI" ] || command -v redis-server'],
  [/--genome /, '[ "$CI" ] || command -v minimap2'],
];

/** What a block that matches must print, or write, where that is more than its own text tells. */
const RESULTS: [RegExp, (run) => void][] = [
  [
    /\/v1\/(jobs\/)?cluster\b.*distance ?= ?2/s,
    ({ stdout }) => expect(stdout).toMatch(/AAAAAAAA\s+12\s.*CCCCCCCC\s+6\s/s),
  ],
  [/\/v1\/cluster\?distance=3/, ({ stdout }) => expect(stdout).toContain('AAAAAAAA\t12\t')],
  [/\/v1\/match\?distance=2/, ({ stdout }) => expect(stdout).toContain('CCCCCCGG\t1\tCCCCCCCC\t2\tcorrected')],
  [
    /-o results\.zip/,
    ({ cwd }) => expect(readFileSync(join(cwd, 'results.zip'), 'latin1')).toMatch(/^PK.*report\.html/s),
  ],
  [/# TSV on standard output/, ({ stdout }) => expect(stdout).toMatch(/^cluster\trepresentative\t/)],
  [
    /only the last two stages run again/,
    ({ stderr }) => expect(stderr).toMatch(/^reused +reads, collapse, vbctable$/m),
  ],
  [/HAMTILE_ADAPTER=none hamtile devices/, ({ stdout }) => expect(stdout).not.toContain('--device gpu')],
  [
    /-o guides\.tsv +# name, description, sequence/,
    ({ cwd }) => expect(readFileSync(join(cwd, 'guides.tsv'), 'utf8')).toMatch(/^name\tdescription\tsequence\n/),
  ],
];

test('every block is in a language that is run, or that is known to be no program', () => {
  const others = BLOCKS.filter(({ language }) => !(language in RUNNERS) && !NOT_PROGRAMS.includes(language));
  expect(others).toEqual([]);
});

for (const block of BLOCKS.filter(({ language, code }) => language in RUNNERS && !NEW_PROTOCOL.test(code))) {
  const needs = NEEDS.filter(([pattern]) => pattern.test(block.code));
  const isLacking = needs.some(([, probe]) => spawnSync('sh', ['-c', probe]).status !== 0);
  test.skipIf(isLacking)(`the ${block.language} block at ${block.place} works`, async () => {
    const run = await runBlock(block, servers);
    for (const [pattern, check] of RESULTS) if (pattern.test(block.code)) check(run);
  });
}

test.each([
  [
    'a command before the last fails',
    'sh',
    'hamtile cluster barcodes.tsv --distnce 1\ntrue',
    /Unknown option --distnce/,
  ],
  ['the start of a pipe fails', 'sh', 'hamtile cluster absent.tsv | cat', /absent\.tsv/],
  ['a request is refused', 'sh', 'curl http://gpu-node:8080/v1/absent', /error: 404/],
  ['a service does not start', 'sh', 'hamtile serve --prot 1', /Unknown option --prot/],
  ['an output is missing', 'sh', 'true -o clusters.tsv', /clusters\.tsv is missing/],
  ['every read is dropped', 'sh', 'hamtile extract reads.fq --min-length 500', /made nothing/],
  ['a comment has another result', 'ts', 'console.log(1 + 1); // 3', /to contain '3/],
  ['an import is not exported', 'js', "import { absent } from 'hamtile'; absent();", /export named 'absent'/],
  ['an excluded command has a wrong flag', 'sh', 'docker run hamtile cluster - --metric hamm', /--metric must be/],
  ['a benchmark has no such case', 'sh', 'hamtile bench absent', /include 'absent'/],
  ['npm has no such script', 'sh', 'npm run absent', /include 'absent'/],
])('a block fails where %s', async (_, language, code, fault) => {
  const [block] = blocksOf('page.md', `- A list\n\n  \`\`\`${language}\n  ${code}\n  \`\`\`\n`);
  await expect(runBlock(block, servers)).rejects.toThrow(fault);
});
