import { spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  existsSync,
  linkSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test, vi } from 'vitest';
import { cloneLines, DESIGNS } from '../../bench/workloads/clones.js';
import { Random } from '../../bench/workloads/random.js';
import { COMMAND, hamtile, runProgram, scratchFolder } from '../support/command.js';

const TABLE = 'ACGTACGT\t90\nACGTACGA\t2\nTTTTCCCC\t40\n';
const CLUSTERS = 'cluster\trepresentative\tcount\tmembers\tradius\n0\tACGTACGT\t92\t2\t1\n1\tTTTTCCCC\t40\t1\t0\n';
const LARGE = [...cloneLines(DESIGNS.mapseq, 80_000, new Random(1))].join('');

function folderWith(files: Record<string, string>) {
  const cwd = scratchFolder();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(cwd, name)), { recursive: true });
    writeFileSync(join(cwd, name), content);
  }
  return {
    cwd,
    read: (name: string) => readFileSync(join(cwd, name), 'utf8'),
    run: (line: string) => hamtile(line.split(' '), { cwd }),
    shell: (script: string) =>
      runProgram(
        'bash',
        ['-o', 'pipefail', '-c', `hamtile() { "$0" "${COMMAND}" "$@"; }; ${script}`, process.execPath],
        { cwd },
      ),
  };
}

describe('input', () => {
  test('comes from a file, a pipe, a redirection or a process substitution alike', async () => {
    const { shell } = folderWith({ 'in.tsv': LARGE });
    const ways = [
      'hamtile cluster in.tsv',
      'cat in.tsv | hamtile cluster -',
      'hamtile cluster - < in.tsv',
      'hamtile cluster <(gzip < in.tsv)',
    ];
    const results = await Promise.all(ways.map(shell));
    expect(results[0].stderr).toContain('80,000 rows');
    for (const { code, stdout } of results) expect(code === 0 && stdout === results[0].stdout).toBe(true);
  });

  test('from a folder is its data files in natural order, and a folder left out is reported', async () => {
    const { run } = folderWith({
      'run/lane10.txt': 'GGGGGGGG\n',
      'run/lane2.txt': 'CCCCCCCC\n',
      'run/.DS_Store': '\0',
      'run/lane2.txt.md5': '0123',
      'run/old/lane1.txt': 'AAAAAAAA\n',
    });
    const { stdout, stderr } = await run('cluster run --view rows');
    expect(stdout.match(/^[ACGT]+/gm)).toEqual(['CCCCCCCC', 'GGGGGGGG']);
    expect(stderr).toMatch(/warning: run: .*run\/old/);
  });

  test('that is given twice is reported', async () => {
    const { stderr } = await folderWith({ 'in.tsv': TABLE }).run('cluster in.tsv ./in.tsv -q');
    expect(stderr).toBe('warning: ./in.tsv: the file is given again, and counts again.\n');
  });
});

describe('output', () => {
  test('goes to standard output as TSV, with the summary on standard error', async () => {
    const { code, stdout, stderr } = await folderWith({ 'in.tsv': `${TABLE}\t7\n` }).run('cluster in.tsv --device cpu');
    expect([code, stdout]).toEqual([0, CLUSTERS]);
    expect(stderr).toMatch(
      /^input +in.tsv: tsv.*\nread +4 rows, total count 139\ndropped +1 row, total count 7: .+\nresult .*clusters 2\ndevice +CPU\ntime/,
    );
  });

  test('takes its format and compression from the name, unless --format says otherwise', async () => {
    const { cwd, run, read } = folderWith({ 'in.tsv': TABLE });
    await Promise.all([
      run('cluster in.tsv -o a.csv.gz --summary s.json'),
      run('cluster in.tsv -o b.csv --format tsv'),
    ]);
    expect(gunzipSync(readFileSync(join(cwd, 'a.csv.gz'))).toString()).toBe(CLUSTERS.replaceAll('\t', ','));
    expect(read('b.csv')).toBe(CLUSTERS);
    expect(JSON.parse(read('s.json'))).toMatchObject({ operation: 'cluster', rows: 3, count: 132, clusters: 2 });
  });

  test('through a link replaces the file behind it, and keeps its permissions', async () => {
    const { cwd, run, read } = folderWith({ 'in.tsv': TABLE });
    writeFileSync(join(cwd, 'real.tsv'), 'old', { mode: 0o600 });
    symlinkSync('real.tsv', join(cwd, 'link.tsv'));
    await run('cluster in.tsv -o link.tsv');
    expect(read('real.tsv')).toBe(CLUSTERS);
    expect(lstatSync(join(cwd, 'link.tsv')).isSymbolicLink()).toBe(true);
    expect(statSync(join(cwd, 'real.tsv')).mode & 0o777).toBe(0o600);
  });

  test('to a named pipe or an appended file is written in place', async () => {
    const { shell, read } = folderWith({ 'in.tsv': TABLE, log: 'before\n' });
    const { stdout } = await shell(
      'mkfifo pipe; hamtile cluster in.tsv -o pipe & cat pipe; hamtile cluster in.tsv -o /dev/stdout >> log',
    );
    expect([stdout, read('log')]).toEqual([CLUSTERS, `before\n${CLUSTERS}`]);
  });

  test.each([
    'in.tsv -o in.tsv',
    'in.tsv -o twin.tsv',
    '. -o in.tsv',
    'in.tsv --summary in.tsv',
    '- -o in.tsv < in.tsv',
    'in.tsv >> in.tsv',
  ])('never overwrites an input: %s', async (words) => {
    const { cwd, shell, read } = folderWith({ 'in.tsv': TABLE });
    linkSync(join(cwd, 'in.tsv'), join(cwd, 'twin.tsv'));
    const { code, stderr } = await shell(`hamtile cluster ${words}`);
    expect([code, read('in.tsv')]).toEqual([2, TABLE]);
    expect(stderr).toContain('would overwrite the input');
  });

  test('that fails in mid-write leaves the old file and nothing else', async () => {
    const { cwd, shell, read } = folderWith({ 'in.tsv': LARGE, 'out.tsv': 'old' });
    const { code, stderr } = await shell('trap "" XFSZ; ulimit -f 100; hamtile cluster in.tsv -o out.tsv');
    expect([code, read('out.tsv'), readdirSync(cwd).sort()]).toEqual([1, 'old', ['in.tsv', 'out.tsv']]);
    expect(stderr).toMatch(/^hamtile: out.tsv: cannot be written/);
  });

  test.runIf(existsSync('/dev/full'))('to a full disk is an error', async () => {
    const { code, stderr } = await folderWith({ 'in.tsv': TABLE }).shell('hamtile cluster in.tsv > /dev/full');
    expect([code, stderr]).toEqual([1, expect.stringContaining('the disk is full')]);
  });

  test.each(['SIGINT', 'SIGTERM', 'SIGHUP'] as const)('that %s interrupts leaves nothing', async (signal) => {
    const { cwd } = folderWith({ 'in.tsv': LARGE });
    const words = 'distances in.tsv --view long --device cpu -o out.tsv'.split(' ');
    const child = spawn(process.execPath, [COMMAND, ...words], { cwd });
    const closed = once(child, 'close');
    await vi
      .waitFor(() => expect(readdirSync(cwd)).toHaveLength(2), { timeout: 60_000 })
      .finally(() => child.kill(signal));
    expect([await closed, readdirSync(cwd)]).toEqual([[null, signal], ['in.tsv']]);
  });

  test('to a reader that leaves early ends quietly', async () => {
    const result = await folderWith({ 'in.tsv': LARGE }).shell('hamtile distances in.tsv --view long | head -n 1');
    expect(result).toMatchObject({ code: 0, stdout: 'a\tb\tdistance\n', stderr: '' });
  });
});

test.each([
  ['clutser in.tsv', 2, 'Did you mean cluster?'],
  ['constructor', 2, 'Unknown command'],
  ['cluster', 2, 'No input was given'],
  ['cluster - -', 2, 'read only once'],
  ['cluster in.tsv -d -1', 2, '--distance must be a whole number'],
  ['match in.tsv', 2, '--reference is required'],
  ['devices gpu', 2, 'Unexpected argument "gpu"'],
  ['cluster in.tsv -o .', 2, 'not the name of a file'],
  ['cluster in.tsv -o a --summary ./a', 2, 'name the same file'],
  ['cluster in.tsv -o nowhere/out.tsv', 1, 'nowhere/out.tsv: cannot be written: no such file or folder'],
  ['cluster absent\x1b[2J.tsv', 1, 'absent\\x1b[2J.tsv: cannot be read: no such file or folder'],
  ['cluster bad.tsv', 1, 'bad.tsv line 4'],
])('hamtile %j exits with %i and says why', async (line, expected, message) => {
  const { code, stdout, stderr } = await folderWith({ 'in.tsv': TABLE, 'bad.tsv': `${TABLE}ACGT!CGT\t1\n` }).run(line);
  expect({ code, stdout, stderr }).toEqual({ code: expected, stdout: '', stderr: expect.stringContaining(message) });
  expect(stderr).not.toMatch(/^ +at /m);
});

test('help and the version go to standard output', async () => {
  const [overview, help, version] = await Promise.all(
    [['--help'], ['help', 'match'], ['--version']].map((words) => hamtile(words)),
  );
  expect(overview.stdout).toMatch(/^ {2}cluster +Group/m);
  expect(help.stdout).toContain('Usage: hamtile match INPUT... --reference FILE [options]');
  expect(version.stdout).toBe(`${JSON.parse(readFileSync('package.json', 'utf8')).version}\n`);
});

test('the summary of match says how much was corrected, and how much was not', async () => {
  const { cwd } = folderWith({ 'in.tsv': TABLE, 'known.txt': 'ACGTACGT\n' });
  const { stderr } = await hamtile(['match', 'in.tsv', '--reference', 'known.txt'], { cwd });
  expect(stderr).toContain('corrected: sequences 1, total count 2\n');
  expect(stderr).toContain('unmatched: sequences 1, total count 40\n');
});
