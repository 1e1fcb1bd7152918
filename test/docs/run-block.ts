import { mkdirSync, readdirSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { transformSync } from 'esbuild';
import { expect, onTestFinished } from 'vitest';
import { COMMAND, runProgram, scratchFolder } from '../support/command.js';
import { freePort, TestRedis } from '../support/fleet.js';
import { type Block, commandsOf } from './blocks.js';
import { checkUnrun, isExcluded } from './exclusions.js';
import { writeInputs } from './inputs.js';
import { shellScript } from './shell-script.js';

export const TOKEN = 'secret';

const node = (code: string) => [process.execPath, 'example.mjs', transformSync(code, { loader: 'ts' }).code];
const bash = (code: string, port: string) => ['bash', 'example.sh', shellScript(code, port)];

/** For each language: the program, and the name and text of its script. */
export const RUNNERS = {
  sh: bash,
  bash,
  js: node,
  ts: node,
  python: (code: string) => ['python3', 'example.py', code],
  r: (code: string) => ['Rscript', 'example.R', code],
};

/** The addresses of a server with no tokens, and of one that takes `TOKEN`. */
export interface Servers {
  open: { url: string };
  guarded: { url: string };
}

/** Runs a block in a new folder, and checks its exit code, the files that it names and the results in its comments. */
export async function runBlock({ language, code }: Block, servers: Servers) {
  const commands = RUNNERS[language] === bash ? commandsOf(code) : [code];
  for (const command of commands.filter(isExcluded)) await checkUnrun(command);
  const running = commands.filter((command) => !isExcluded(command)).join('\n');

  const [cwd, home] = [scratchFolder(), scratchFolder()];
  const outputs = [...running.matchAll(/(?: -o | --output | --summary | >>? |output: ')(\w[\w./$-]*)/g)].map(
    ([, name]) => name,
  );
  await writeInputs(cwd, running, outputs);

  const hasToken = running.includes('HAMTILE_TOKEN');
  const url = running.includes('hamtile serve')
    ? `http://127.0.0.1:${await freePort()}`
    : servers[hasToken ? 'guarded' : 'open'].url;
  const { host, port } = new URL(url);
  const redis = new TestRedis();
  onTestFinished(() => redis.kill());
  if (running.includes('redis://')) await redis.start();
  const local = code
    .replace(/(\w+:\/\/)[\w.:@-]+|\b(?:[a-z][\w.-]*|\d+(?:\.\d+){3}):\d{4,5}\b/g, (_, scheme) =>
      scheme?.startsWith('redis') ? redis.url : scheme ? url : host,
    )
    .replace('HAMTILE_TOKEN=...', `HAMTILE_TOKEN=${TOKEN}`);

  install(cwd, home, host);
  const [program, name, script] = RUNNERS[language](local, port);
  writeFileSync(join(cwd, name), script);
  const env = {
    PATH: home + delimiter + process.env.PATH,
    HOME: home,
    CURL_HOME: home,
    no_proxy: '127.0.0.1',
    URL: url,
    HAMTILE_TOKEN: hasToken ? TOKEN : undefined,
    // Subread takes seconds to start, and Node would read the certificates at every start.
    HAMTILE_SINGLE_CELL_ALIGNER: 'minimap2',
    NODE_EXTRA_CA_CERTS: undefined,
  };
  const run = await runProgram(program, [name], { cwd, env });
  expect(run.code, run.stderr).toBe(0);

  expect(run.stderr, 'a run made nothing').not.toMatch(
    /^(read +0 |result +(.*, )?(kept|clusters|barcodes|cells|molecules) 0\b)/m,
  );
  for (const output of outputs) expectWritten(cwd, output);
  for (const [, result] of code.matchAll(/console\.log\(.*\); \/\/ (.*)/g)) {
    expect(run.stdout.replaceAll('\n', ', ')).toContain(`${result}, `);
  }
  return { ...run, cwd };
}

/** Makes the command and the package available. curl fails on an error's status, and reaches no host but `host`. */
function install(cwd: string, home: string, host: string) {
  writeFileSync(join(home, 'hamtile'), `#!/bin/sh\nexec "${process.execPath}" "${COMMAND}" "$@"\n`, { mode: 0o755 });
  writeFileSync(join(home, '.curlrc'), `fail-with-body\nno-progress-meter\nnoproxy = "*"\nconnect-to = "::${host}"\n`);
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(resolve('.'), join(cwd, 'node_modules/hamtile'));
  symlinkSync(resolve('node_modules/apache-arrow'), join(cwd, 'node_modules/apache-arrow'));
}

/** A shell variable in the name stands for any text. */
function expectWritten(cwd: string, output: string) {
  const pattern = new RegExp(`^${output.replaceAll('.', '\\.').replace(/\$\w+/g, '.+')}$`);
  const name = readdirSync(cwd).find((entry) => pattern.test(entry)) ?? output;
  const found = statSync(join(cwd, name), { throwIfNoEntry: false });
  const size = found?.isDirectory() ? readdirSync(join(cwd, name)).length : (found?.size ?? 0);
  expect(size, `${output} is missing or empty`).toBeGreaterThan(0);
}
