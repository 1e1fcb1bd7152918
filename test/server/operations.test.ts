import { once } from 'node:events';
import { readdirSync, readFileSync, watch } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { tableFromArrays, tableFromIPC, tableToIPC } from 'apache-arrow';
import { describe, expect, test } from 'vitest';
import { OUTPUT_FORMATS } from '../../src/formats/write-table.js';
import { hamtile } from '../support/command.js';
import { eventually, problemOf, sharedServer } from '../support/server.js';
import { AT_DISTANCE_1, AT_DISTANCE_2, form, randomList, TABLE, TABLE_FORMATS } from './inputs.js';

const server = sharedServer();
const text = async (reply: Promise<Response>) => (await reply).text();
const json = async (reply: Promise<Response>) => JSON.parse(await text(reply));
const TSV = '/v1/cluster?format=tsv';

describe('bodies', () => {
  test.each(['application/x-www-form-urlencoded', 'text/plain', 'application/json', 'application/gzip'])(
    'a file is read by its content when it is sent as %s',
    async (type) => {
      expect(await text(server.post(TSV, gzipSync(TABLE), { 'Content-Type': type }))).toBe(AT_DISTANCE_1);
    },
  );

  test("curl's two slips are refused: a file's name without @, and -d, which strips line ends", async () => {
    const post = (body: string) => server.post(TSV, body, { 'Content-Type': 'application/x-www-form-urlencoded' });
    const refusal = { status: 400, detail: expect.stringContaining('--data-binary @') };
    for (const body of ['run 7/barcodes.tsv.gz', 'ACGTACGT'.repeat(200), 'ACGTACGTACGTACGA', '>aACGT>bACGA']) {
      expect(await json(post(body))).toMatchObject(refusal);
    }
    expect(await problemOf(server.post(TSV, form(['input', 'barcodes.tsv'])), 400)).toContain('-F input=@FILE');
    expect(await text(server.post(TSV, form(['input', 'ACGTACGT'])))).toContain('0\tACGTACGT\t');
    const typed = { 'Content-Type': 'text/plain', 'User-Agent': 'curl/8.5.0' };
    expect(await json(server.post(TSV, 'ACGTACGTACGTACGA', typed))).toMatchObject(refusal);
    expect(await text(server.post(TSV, 'ACGTACGT'))).toContain('0\tACGTACGT\t');
    for (const body of ['ACGTACGT\n', JSON.stringify({ sequences: Array(200).fill('ACGTACGT') })]) {
      expect(await text(post(body))).toContain('0\tACGTACGT\t');
    }
  });

  test('JSON lists, JSON rows and Arrow give the same clusters', async () => {
    const sequences = ['AAAAAAAA', 'AAAAAAAT', 'CCCCCCCC', 'CCCCCCGG'];
    const counts = [10, 2, 5, 1];
    for (const body of [
      JSON.stringify({ sequences, counts }),
      JSON.stringify(sequences.map((sequence, row) => ({ sequence, count: counts[row] }))),
      tableToIPC(tableFromArrays({ sequence: sequences, count: Int32Array.from(counts) })),
    ]) {
      expect(await text(server.post(TSV, body))).toBe(AT_DISTANCE_1);
    }
  });

  test('multipart files are read as one, and fields are options', async () => {
    const [header, ...rows] = TABLE.split(/(?<=\n)/);
    const halves = [rows.slice(0, 2), rows.slice(2)].map((half) => header + half.join(''));
    const body = form(['file', halves[0], 'a.tsv'], ['distance', '2'], ['file', halves[1], 'lane/bé.tsv']);
    expect(await text(server.post(TSV, body))).toBe(AT_DISTANCE_2);
    const { summary } = await json(server.post('/v1/cluster', body));
    expect(summary.inputs).toMatchObject([{ name: 'a.tsv' }, { name: 'lane/bé.tsv' }]);
  });

  test('an extra input is a part of its own name, or an upload', async () => {
    const reference = 'AAAAAAAA\nCCCCCCCC\n';
    const path = '/v1/match?format=tsv';
    const viaPart = await text(server.post(path, form(['reference', reference, 'r.txt'], ['input', TABLE, 't.tsv'])));
    expect(viaPart).toContain('AAAAAAAT\t2\tAAAAAAAA\t1\tcorrected');
    expect(await text(server.post(`${path}&reference=${await server.upload('r.txt', reference)}`, TABLE))).toBe(
      viaPart,
    );
    expect(await problemOf(server.post(path, TABLE), 400)).toContain('multipart file named "reference"');
    const misspelt = form(['input', TABLE, 't.tsv'], ['refrence', reference, 'r.txt']);
    expect(await problemOf(server.post(path, misspelt), 400)).toContain('Did you mean reference?');
  });

  test('a large body, whole, chunked or multipart, gives the bytes of the command and leaves no file', async () => {
    const input = randomList(80_000);
    const { stdout } = await hamtile(['cluster', '-', '--view', 'sequences'], { input });
    expect(stdout.length).toBeGreaterThan(4 * 2 ** 20);
    for (const body of [input, new Blob([input]).stream(), form(['input', input, 'list.txt'])]) {
      expect((await text(server.post(`${TSV}&view=sequences`, body))) === stdout).toBe(true);
    }
    await eventually(() => expect(readdirSync(join(server.dataDir, 'scratch'))).toEqual([]));
  });

  test.skipIf(!process.env.HAMTILE_TEST_DATA)('a real table gives its expected clusters', async () => {
    const read = (name: string) => readFileSync(join(String(process.env.HAMTILE_TEST_DATA), 'lineage', name));
    const clusters = await text(server.post(`${TSV}&distance=3`, read('S11_barcodes.txt.gz')));
    const expected = String(gunzipSync(read('expected/S11.hamming3.tsv.gz')));
    expect(clusters.replace(/^\w+\t(\w+\t\w+)\t.*/gm, '$1') === expected).toBe(true);
  });

  test('a small request writes no file', async () => {
    const changes: unknown[] = [];
    const watcher = watch(join(server.dataDir, 'scratch'), (_, name) => changes.push(name));
    await text(server.post(TSV, randomList(1000)));
    await server.fetch('/healthz');
    watcher.close();
    expect(changes).toEqual([]);
  });
});

describe('replies', () => {
  test('the default is JSON with the rows and the summary', async () => {
    const { rows, summary } = await json(server.post('/v1/cluster?distance=2', TABLE));
    expect(rows[1]).toEqual({ cluster: 1, representative: 'CCCCCCCC', count: 6, members: 2, radius: 2 });
    expect(summary).toMatchObject({ operation: 'cluster', rows: 4, count: 18 });
  });

  test('each format answers to its media type, and format= wins over Accept', async () => {
    for (const format of TABLE_FORMATS) {
      const { mediaType } = OUTPUT_FORMATS[format];
      const accepted = await server.post('/v1/cluster', TABLE, { Accept: mediaType });
      const asked = await server.post(`/v1/cluster?format=${format}`, TABLE, { Accept: 'text/html' });
      for (const reply of [accepted, asked]) expect(reply.headers.get('Content-Type')?.split(';')[0]).toBe(mediaType);
    }
    const arrow = await server.post('/v1/cluster?format=arrow', TABLE);
    const table = tableFromIPC(await arrow.arrayBuffer());
    expect([...(table.getChild('count') ?? [])]).toEqual([12n, 5n, 1n]);
    expect(JSON.parse(String(arrow.headers.get('Hamtile-Summary')))).toMatchObject({ rows: 4, count: 18 });
  });

  test.each([
    ['text/html,application/xml;q=0.9,*/*;q=0.8', 'application/json'],
    ['*/*, text/csv', 'text/csv'],
    ['text/csv;q=0.5, text/tab-separated-values', 'text/tab-separated-values'],
    ['application/json;q=0, */*', 'text/tab-separated-values'],
    ['image/png', 'application/problem+json'],
  ])('Accept: %s gives %s', async (Accept, type) => {
    expect((await server.post('/v1/cluster', TABLE, { Accept })).headers.get('Content-Type')).toContain(type);
  });
});

describe('refusals', () => {
  test.each([
    ['/v1/cluster?distnce=2', TABLE, 400, 'Did you mean distance?'],
    ['/v1/cluster?distance=-1', TABLE, 400, 'distance must be a whole number'],
    ['/v1/cluster?distance=1&distance=2', TABLE, 400, 'given twice'],
    ['/v1/cluster?format=tvs', TABLE, 400, 'format must be one of'],
    ['/v1/cluster?d=3', TABLE, 400, 'Unknown option d. Did you mean distance?'],
    ['/v1/cluster?__proto__=1', TABLE, 400, 'Unknown option __proto__'],
    ['/v1/cluster', '', 400, 'no input'],
    ['/v1/cluster', 'ACGT\nACGT\nAC!T\n', 422, 'request body line 3'],
    ['/v1/mapseq', TABLE, 404, 'Did you mean /v1/jobs/mapseq?'],
    ['/v1/clustr', TABLE, 404, 'Did you mean /v1/cluster?'],
    ['/healthz', TABLE, 405, 'takes GET'],
  ])('%s is a problem document', async (path, body, status, detail) => {
    expect(await problemOf(server.post(path, body), status)).toContain(detail);
  });

  test('a fault at the end of a long input is an error, never the start of a result', async () => {
    const body = Buffer.concat([randomList(100_000), Buffer.from('AC!T\n')]);
    expect(await problemOf(server.post(`${TSV}&view=rows`, body), 422)).toContain('line 100001');
  });

  test.each([
    ['no boundary', 'multipart/form-data', 'ACGT'],
    ['no part', 'multipart/form-data; boundary=x', 'ACGT'],
    ['no end', 'multipart/form-data; boundary=x', '--x\r\nContent-Disposition: form-data; name="file"\r\n\r\nACGT\n'],
  ])('a multipart body with %s is refused', async (_, type, body) => {
    expect(await problemOf(server.post(TSV, body, { 'Content-Type': type }), 400)).toContain('multipart');
  });

  function open(query: string, headers: string) {
    const socket = connect(Number(new URL(server.url).port), '127.0.0.1');
    socket.write(`POST /v1/cluster?${query} HTTP/1.1\r\nHost: localhost\r\n${headers}\r\n\r\n`);
    return socket;
  }

  test('a client that reads only after it has sent a large body still gets the refusal', async () => {
    const body = Buffer.alloc(80e6, 'ACGT\n');
    const socket = open('distance=x', `Connection: close\r\nContent-Length: ${body.length}`);
    expect(await new Promise((resolve) => socket.write(body, resolve))).toBeFalsy();
    expect((await socket.toArray()).join('')).toMatch(/^HTTP\/1.1 400.*distance must be/s);
  });

  test('a client that asks first is told to send its body only if it is wanted', async () => {
    for (const [query, status] of Object.entries({ 'distance=x': 400, 'distance=1': 100 })) {
      const socket = open(query, 'Expect: 100-continue\r\nContent-Length: 5000000');
      expect(String(await once(socket, 'data'))).toMatch(`HTTP/1.1 ${status}`);
      socket.destroy();
    }
  });
});

describe('inspect', () => {
  test('gives the findings, the columns and the first rows', async () => {
    expect(await json(server.post('/v1/inspect?rows=1', gzipSync(TABLE)))).toMatchObject({
      rows: [{ barcode: 'AAAAAAAA' }],
      summary: {
        columns: ['barcode', 'count'],
        inputs: [{ compression: 'gzip', column: 'barcode', countColumn: 'count' }],
      },
    });
  });

  test('still lists the columns where none can be chosen', async () => {
    const { summary } = await json(server.post('/v1/inspect', 'umi,barcode\nACGTAC,TTGCAA\n'));
    expect(summary).toMatchObject({ columns: ['umi', 'barcode'], problem: expect.stringContaining('both hold DNA') });
  });

  test('reads the start of a compressed file, as a body or as an unfinished upload', async () => {
    const whole = gzipSync(randomList(300_000), { level: 1 });
    const start = whole.subarray(0, 2e6);
    const upload = await server.upload('list.gz', start, { length: whole.length });
    for (const reply of [server.post('/v1/inspect?partial', start), server.post(`/v1/inspect?upload=${upload}`)]) {
      expect((await json(reply)).rows).toHaveLength(10);
    }
    expect(await problemOf(server.post('/v1/inspect?partial', start.subarray(0, 50)), 422)).toContain('Send all of it');
  });
});
