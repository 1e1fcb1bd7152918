import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { gzipSync } from 'node:zlib';
import { transformSync } from 'esbuild';
import * as v from 'valibot';
import { expect, test } from 'vitest';
import { layOutArray } from '../../src/protocols/carlin/array.js';
import { droppedOf, times } from '../bulk/support.js';
import { workspace } from '../carlin/support.js';
import { runHere } from '../protocols/example.js';
import { fastq, file, run } from '../reads/support.js';
import { hamtile } from '../support/command.js';
import { eventually, serve } from '../support/server.js';
import { NEW_PROTOCOL, shown } from './blocks.js';

// The blocks that show a file or an output, held against the product.

const linesOf = (text: string) => text.trimEnd().split('\n');

test('the example of a new protocol runs with the imports shown, and accounts for every read', async () => {
  const { code } = transformSync(shown(NEW_PROTOCOL), { loader: 'ts', format: 'cjs' });
  const modules = new Map([['valibot', v]]);
  for (const [, path] of code.matchAll(/require\("(\..*)"\)/g)) {
    modules.set(path, await import(resolve('src/protocols/example', path.replace(/js$/, 'ts'))));
  }
  const module = { exports: {} };
  new Function('module', 'require', code)(module, (path) => modules.get(path));
  const { folder, write } = workspace();
  const barcode = 'ACGT'.repeat(5);
  const reads = [...times(3, `${barcode}TT`), 'G'.repeat(22), 'ACGT'];
  const paths = { input: write('a.fq', fastq(reads)), samples: write('s.csv', 'sample\na\n') };
  const summary = await runHere(module.exports.example, paths, `${folder}/out`);
  expect(readFileSync(`${folder}/out/clusters.tsv`, 'utf8')).toContain(`${barcode}\t3\t`);
  expect([summary.count, droppedOf(summary)]).toEqual([5, { shorterThanStructure: 1, belowMinCount: 1 }]);
});

test('the config file and its profile are read', async () => {
  const config = workspace().write('settings.json', shown(/"profiles":/));
  const { stdout, stderr } = await hamtile(['run', 'mapseq', '-c', config, '--profile', 'strict', '--show-config']);
  expect(stdout, stderr).toMatch(/^targetMinUmi +10 /m);
});

test('the CARLIN array is read', async () => {
  const { write, reads, run } = workspace();
  const definition = shown(/"primer5":/);
  const array = layOutArray(JSON.parse(definition));
  const input = reads('mouse', [['', 'ACGTACGTACGT', array.reference, 12]], { array });
  const { summary } = await run(input, { arrayFile: write('array.json', definition) });
  expect(summary).toMatchObject({ rows: 12, molecules: 1 });
});

test('a summary has the lines shown, apart from its figures and its device', async () => {
  const input = gzipSync('"barcode","counts"\n"1","ACGTACGTACGT",9\n"2","ACGTACGTACGA",1\n"3","TTTTCCCCGGGG",4\n');
  const { folder, write } = workspace();
  write('barcodes.txt.gz', input);
  const { stderr } = await hamtile(['cluster', 'barcodes.txt.gz'], { cwd: folder });
  const shape = (text: string) => text.replace(/^device .*/m, 'device').replace(/\d([\d,.]*\d)?/g, 'N');
  expect(shape(stderr)).toBe(shape(shown(/^input +barcodes/)));
});

test('the list of devices has the columns shown, and the CPU', async () => {
  const cells = (text: string) => linesOf(text).map((line) => line.split(/ {2,}/));
  const [header, ...rows] = cells(shown(/^device +kind/));
  const { stdout } = await hamtile(['devices']);
  expect(cells(stdout)).toEqual(expect.arrayContaining([header, rows.at(-1)]));
});

test('damaged reads get the messages shown', async () => {
  const whole = (records: number) => fastq(times(records, 'ACGT'));
  const mate = (name, ids) => file(name, fastq(ids.map((id) => [id, 'ACGT'])));
  const inputs = [
    [mate('a_R1.fq', ['f0', 'f1', 'f2']), mate('a_R2.fq', ['f0', 'f1', 'f3'])],
    [file('lane1.fq', whole(811) + fastq([['r', 'A'.repeat(75), 'I'.repeat(74)]]) + whole(1))],
    [file('lane2.fq', `${whole(90_210)}@r\nACGT\n`)],
  ];
  for (const [index, line] of linesOf(shown(/^a_R2\.fq record/)).entries()) {
    await expect(run('extract', inputs[index])).rejects.toThrow(line.replace(' ...', ''));
  }
});

test("a server's error and its log line are as shown", async () => {
  const server = await serve({ env: { HAMTILE_TOKEN: 'secret' } });
  const reply = await server.post('/v1/cluster?distnce=1', 'ACGT\n', { Authorization: 'Bearer secret' });
  expect(await reply.json()).toEqual({ ...JSON.parse(shown(/"about:blank"/)), requestId: expect.any(String) });
  await server.post('/v1/cluster', 'ACGT\n', { Authorization: 'Bearer secret' });
  const keys = Object.keys(JSON.parse(shown(/"msg": "request"/)));
  await eventually(() => expect(Object.keys(server.logs.find(({ status }) => status === 200))).toEqual(keys));
});
