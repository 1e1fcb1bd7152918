import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { COMMAND, hamtile, scratchFolder } from '../support/command.js';
import { serve, sharedServer } from '../support/server.js';
import { cuttingProxy } from './cutting-proxy.js';
import { BRIEF_LIST, ENDLESS_LIST, randomList, TABLE } from './inputs.js';

const env = { HAMTILE_TOKEN: 'secret' };
const authorization = { Authorization: 'Bearer secret' };
const server = sharedServer({ env });
const SLOW_FLAGS = ['-d', '9', '--metric', 'levenshtein', '--device', 'cpu'];
const SEARCHING = { jobs: [{ progress: { stage: 'search' } }] };

function leftOnServer() {
  const names = readdirSync(server.dataDir, { recursive: true }).map(String);
  return names.filter((name) => /[0-9a-f]{32}/.test(name));
}

test('--server writes the same files as a local run, and leaves nothing on the server', async () => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'counts é.tsv'), TABLE);
  writeFileSync(join(cwd, 'empty.txt'), '');
  writeFileSync(join(cwd, 'reference.txt'), 'AAAAAAAA\n');
  writeFileSync(join(cwd, 's_R1.fastq'), '@a\nACGTAC\n+\nIIIIII\n');
  writeFileSync(join(cwd, 's_R2.fastq'), '@a\nTTGGCC\n+\nIIIIII\n');
  for (const [output, ...words] of [
    ['out.tsv', 'extract', 's_R2.fastq', 's_R1.fastq', '--read-structure', '4C2M,+T', '--sample-from', 'file'],
    ['out.csv.gz', 'cluster', 'counts é.tsv', '-', 'empty.txt', '-d', '2', '--view', 'sequences'],
    ['out.arrow', 'match', 'counts é.tsv', '--reference', 'reference.txt'],
  ]) {
    const run = async (...flags: string[]) => {
      const all = [...words, '-o', output, '--summary', 'summary.json', ...flags];
      const { code, stderr } = await hamtile(all, { cwd, env, input: 'CCCCCCCG\n' });
      expect(code, stderr).toBe(0);
      const summary = { ...JSON.parse(readFileSync(join(cwd, 'summary.json'), 'utf8')), seconds: 0, device: 0 };
      return [readFileSync(join(cwd, output)), summary];
    };
    expect(await run('--server', server.url)).toEqual(await run());
  }
  expect(leftOnServer()).toEqual([]);
});

test('bad data gives the message and the exit code of a local run', async () => {
  const options = { env, input: 'ACGT\nACGT\nAC!T\n' };
  const local = await hamtile(['cluster', '-'], options);
  expect(local.code).toBe(1);
  expect(await hamtile(['cluster', '-', '--server', server.url], options)).toEqual(local);
});

test('a wrong token is a clear error', async () => {
  const options = { env: { HAMTILE_TOKEN: 'wrong' }, input: TABLE };
  const { code, stderr } = await hamtile(['cluster', '-', '--server', server.url], options);
  expect([code, stderr]).toEqual([1, expect.stringContaining('does not know that token')]);
});

test.each([{ sent: 5e6 }, { received: 5e6 }])('a connection cut at %j is resumed', async (limit) => {
  const options = { env, input: randomList(300_000) };
  const proxy = await cuttingProxy(server.url, { ...limit, maxCuts: 1 });
  const remote = await hamtile(['cluster', '-', '--server', proxy.url], options);
  expect([remote.code, proxy.cuts], remote.stderr).toEqual([0, 1]);
  expect(remote.bytes.equals((await hamtile(['cluster', '-'], options)).bytes)).toBe(true);
});

test('the command waits through a restart of the server', async () => {
  const first = await serve();
  const words = ['cluster', '-', ...SLOW_FLAGS];
  const remote = hamtile([...words, '--server', first.url], { input: BRIEF_LIST });
  await first.reaches('/v1/jobs', SEARCHING);
  await first.kill();
  await serve({ dataDir: first.dataDir, port: Number(new URL(first.url).port) });
  expect(await remote).toMatchObject({ code: 0, stdout: (await hamtile(words, { input: BRIEF_LIST })).stdout });
});

test('Ctrl-C cancels and removes the job', async () => {
  const words = [COMMAND, 'cluster', '-', ...SLOW_FLAGS, '--server', server.url];
  const command = spawn(process.execPath, words, { env: { ...process.env, ...env } });
  command.stdin.end(ENDLESS_LIST);
  await server.reaches('/v1/jobs', SEARCHING, authorization);
  command.kill('SIGINT');
  expect(await once(command, 'exit')).toEqual([null, 'SIGINT']);
  expect(leftOnServer()).toEqual([]);
});
