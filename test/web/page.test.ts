import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { METHODS } from '../../src/clustering/methods.js';
import { OUTPUT_FORMATS } from '../../src/formats/write-table.js';
import { cluster } from '../../src/operations/cluster.js';
import { AT_DISTANCE_1, AT_DISTANCE_2, ENDLESS_LIST, randomList, TABLE } from '../server/inputs.js';
import { serve, sharedServer } from '../support/server.js';
import {
  accessibilityFaults,
  alerts,
  CHROMIUM,
  cellsOf,
  clusterRows,
  download,
  pick,
  press,
  runJob,
  sharedBrowser,
  soon,
} from './browser.js';

const server = sharedServer();

test('the page comes with a policy that allows nothing inline and nothing from elsewhere', async () => {
  const reply = await server.fetch('/');
  expect(reply.headers.get('Content-Type')).toBe('text/html; charset=utf-8');
  expect(reply.headers.get('Content-Security-Policy')).toMatch(/^default-src 'none'; script-src 'self';/);
  expect(reply.headers.get('Content-Security-Policy')).not.toMatch(/unsafe|\*|http/);
  expect(await server.statusOf('GET', '/', { 'If-None-Match': String(reply.headers.get('ETag')) })).toBe(304);
});

describe.skipIf(!CHROMIUM)('in Chromium', () => {
  const open = sharedBrowser();

  async function startEndlessJob(page) {
    await pick(page, ['slow.txt', ENDLESS_LIST]);
    await page.getByLabel('Distance', { exact: true }).fill('9');
    await page.getByLabel('Metric', { exact: true }).selectOption('levenshtein');
    await page.getByText('More options').click();
    await page.getByLabel('Device').selectOption('cpu');
    await press(page, 'Cluster');
    await page.getByText('Finding neighbours').waitFor();
  }

  test('a dropped file is detected, clustered and plotted, and downloads as the server would give it', async () => {
    const page = await open(server.url);
    await page.locator('#file-step').waitFor();
    const dataTransfer = await page.evaluateHandle(
      (bytes) => {
        const transfer = new DataTransfer();
        transfer.items.add(new File([new Uint8Array(bytes)], 'day 1.tsv.gz'));
        return transfer;
      },
      [...gzipSync(TABLE)],
    );
    await page.dispatchEvent('h1', 'drop', { dataTransfer });
    await soon(() => page.locator('#findings').textContent()).toContain('Compressiongzip');
    expect(await page.locator('#columns option:checked').allTextContents()).toEqual([
      'barcode (detected)',
      'count (detected)',
    ]);
    await runJob(page);
    await soon(() => clusterRows(page)).toEqual(
      AT_DISTANCE_1.trim()
        .split('\n')
        .slice(1)
        .map((line) => line.split('\t')),
    );
    expect(await page.locator('.totals dd').allTextContents()).toEqual(['3', '4', '4', '18', '0']);
    await soon(() => page.locator('#plots svg').count()).toBe(2);
    expect(await page.locator('#plots small').allTextContents()).toEqual([
      'Clusters count 12 down to 1. Dashed: sequences.',
      '2 clusters of one sequence; the largest has 2.',
    ]);
    expect(await page.locator('#plots title').allTextContents()).toEqual(['sequences', 'clusters', '1: 2', '2: 1']);

    // Downloads belong to the result that is shown, whatever the form says by now.
    await page.getByLabel('Distance', { exact: true }).fill('2');
    const offered = await page.locator('#download [name=format] option').count();
    expect(offered).toBe(Object.keys(OUTPUT_FORMATS).length);
    for (const [view, format, ending] of [
      ['clusters', 'tsv', 'tsv'],
      ['sequences', 'jsonl', 'jsonl'],
      ['rows', 'csv', 'csv'],
      ['clusters', 'arrow-file', 'arrow'],
    ]) {
      const direct = await server.post(`/v1/cluster?view=${view}&format=${format}`, TABLE);
      expect(await download(page, view, format)).toEqual({
        name: `day_1.${view}.${ending}`,
        bytes: Buffer.from(await direct.arrayBuffer()),
      });
    }
    await runJob(page);
    expect(String((await download(page, 'clusters', 'tsv')).bytes)).toBe(AT_DISTANCE_2);
  });

  test('every option that the page can use has a control, and every method a line of advice', async () => {
    const page = await open(server.url);
    await pick(page, ['a.tsv', TABLE]);
    const names = await page.locator('#choices [name]').evaluateAll((controls) => controls.map(({ name }) => name));
    const usable = Object.keys(cluster.options.entries).filter(
      (key) => !/^(whitelist|sampleDistance|shards)/.test(key),
    );
    expect(new Set([...names, 'view'])).toEqual(new Set([...usable, 'cutColumn', 'cutGroups']));
    const advice = await page.locator('.method small').allTextContents();
    expect(advice.filter((line) => line.length > 20)).toHaveLength(Object.keys(METHODS).length);
  });

  test('the whole task can be done by keyboard, with the focus always in sight', async () => {
    const page = await open(server.url);
    const tabTo = async (target) => {
      await target.waitFor();
      for (let presses = 0; !(await target.evaluate((found) => found === document.activeElement)); presses++) {
        expect(presses).toBeLessThan(20);
        await page.keyboard.press('Tab');
        const ring = page.locator('.drop:has(:focus), :focus').first();
        expect(await ring.evaluate((found) => getComputedStyle(found).outlineStyle)).toBe('solid');
      }
    };
    const choosing = page.waitForEvent('filechooser');
    await tabTo(page.getByLabel('Drop a file here'));
    await page.keyboard.press('Space');
    await (await choosing).setFiles({ name: 'a.tsv', mimeType: 'text/plain', buffer: Buffer.from(TABLE) });
    await page.locator('#detected-title:focus').waitFor();
    await tabTo(page.getByLabel('Distance', { exact: true }));
    await page.keyboard.type('2');
    await tabTo(page.getByRole('radio', { name: 'components' }));
    await page.keyboard.press('ArrowDown');
    await tabTo(page.getByRole('button', { name: 'Cluster', exact: true }));
    await page.keyboard.press('Enter');
    await page.locator('#result-title:focus').waitFor();
    expect(await page.locator('#summary').textContent()).toContain('Distance 2, hamming, directional');
    await tabTo(page.getByRole('button', { name: 'Download' }));
    const [file] = await Promise.all([page.waitForEvent('download'), page.keyboard.press('Enter')]);
    expect(readFileSync(await file.path(), 'utf8')).toBe(AT_DISTANCE_2);
    await tabTo(page.getByLabel('Search'));
    await page.keyboard.type('cgg');
    await soon(() => clusterRows(page)).toEqual([['1', 'CCCCCCCC', '6', '2', '2']]);
    await tabTo(page.getByRole('button', { name: 'Members of cluster 1' }));
    await page.keyboard.press('Enter');
    await soon(() => cellsOf(page.locator('.members table'))).toEqual([['CCCCCCGG', '1', '2', '7 C→G, 8 C→G']]);
  });

  test.each([
    ['light', 1200],
    ['dark', 340],
  ])('labels, roles and contrast are sound in %s colours, and %i pixels hold the page', async (colorScheme, width) => {
    const page = await open(server.url, { colorScheme, viewport: { width, height: 800 } });
    await pick(page, ['a.tsv', `${TABLE}AAAAAAA\t1\nAAAACAAAA\t1\n\t4\n`]);
    await page.getByLabel('Metric', { exact: true }).selectOption('levenshtein');
    await runJob(page);
    await press(page, 'Members of cluster 0');
    await page.locator('.members del').waitFor();
    for (const summary of await page.locator('summary').all()) await summary.click();
    expect(await page.locator('#summary').textContent()).toContain('Left out: 1 row with a total count of 4');
    expect(await accessibilityFaults(page)).toEqual([]);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(width);
  });

  test('members show substitutions, insertions and deletions in line with their representative', async () => {
    const page = await open(server.url);
    await pick(page, ['a.txt', 'ACGTACGTAC 90\nACGTTCGTAC 4\nACGTCGTAC 3\nACGTACGGGTAC 2\n']);
    await page.getByLabel('Metric', { exact: true }).selectOption('levenshtein');
    await page.getByLabel('Distance', { exact: true }).fill('2');
    await runJob(page);
    await press(page, 'Members of cluster 0');
    await soon(() =>
      page.locator('.members code').evaluateAll((codes) => codes.map(({ innerHTML }) => innerHTML)),
    ).toEqual(['ACGTAC  GTAC', 'ACGT<mark>T</mark>C  GTAC', 'ACGT<del>-</del>C  GTAC', 'ACGTAC<ins>GG</ins>GTAC']);
  });

  test('hostile names and cells stay text, and unsure columns can be chosen', async () => {
    const markup = '<img src=x onerror=alert(1)>';
    const name = `${markup}"'&amp;\u202e.tsv`;
    const header = [`${markup}a`, '</select><b>b', 'x,y', '__proto__', 'none'];
    const rows = [
      header,
      ['ACGTACGT', 'TTTTCCCC', markup, '<script>', '7'],
      ['ACGTACGA', 'TTTTCCCG', '=1+1', '{}', '2'],
    ];
    const page = await open(server.url);
    await pick(page, [name, rows.map((row) => `${row.join('\t')}\n`).join('')]);
    expect(await page.locator('#file-names bdi').textContent()).toBe(name);
    expect(await cellsOf(page.locator('#preview table'))).toEqual(rows.slice(1));
    expect(await alerts(page)).toContain(
      `columns "${header[0]}" and "${header[1]}" both hold DNA. Choose one with “Sequence column”.`,
    );
    await page.getByLabel('Sequence column').selectOption({ label: header[1] });
    await page.getByLabel('Count column').selectOption({ label: 'none' });
    await page.getByLabel('x,y').check();
    await soon(() => alerts(page)).toBe('');
    await runJob(page);
    await soon(() => clusterRows(page)).toEqual([
      ['0', markup, 'TTTTCCCC', '7', '1', '0'],
      ['1', '=1+1', 'TTTTCCCG', '2', '1', '0'],
    ]);
    await page.getByLabel('Search').fill('<IMG');
    await soon(() => clusterRows(page)).toHaveLength(1);
    expect((await download(page, 'clusters', 'tsv')).name).toMatch(/^[\w.]+$/);
    expect(await page.locator('main :is(img, b, script)').count()).toBe(0);
  });

  test('barcodes are cut out of several files of reads', async () => {
    const read = (barcode) => `@r\nGTACC${barcode}ATAAC\n+\n${'I'.repeat(18)}\n`;
    const page = await open(server.url);
    await pick(page, ['a.fastq', read('ACGTACGT').repeat(3)], ['b.fastq', read('ACGTACGA')]);
    expect(await page.getByText('Each is clustered whole').isVisible()).toBe(true);
    await page.getByText('Cut barcodes out of reads').click();
    await page.getByLabel('Left flank').fill('GTACC');
    await page.getByLabel('Right flank').fill('ATAAC');
    await runJob(page);
    await soon(() => clusterRows(page)).toEqual([['0', 'ACGTACGT', '4', '2', '1']]);
    for (const flank of ['Left flank', 'Right flank']) await page.getByLabel(flank).clear();
    await page.getByLabel('Read structure').fill('5C8M+T');
    await page.getByLabel('Field to cluster').fill('umi');
    await page.getByLabel('Fields to group by').fill('cell');
    await runJob(page);
    await soon(() => clusterRows(page)).toEqual([['0', 'GTACC', 'ACGTACGT', '4', '2', '1']]);
  });

  test('a long result is shown a page at a time, and searched to its end', async () => {
    const list = randomList(70_000);
    const sorted = String(list).trim().split('\n').sort();
    const page = await open(server.url);
    await pick(page, ['list.txt', list]);
    await runJob(page);
    await press(page, 'Next clusters');
    await page.getByText('Showing 21–40 of 70,000').waitFor();
    expect((await clusterRows(page)).map((row) => row[1])).toEqual(sorted.slice(20, 40));
    await page.getByLabel('Search').fill(sorted[69_999].slice(5).toLowerCase());
    await soon(() => clusterRows(page)).toEqual([['69999', sorted[69_999], '1', '1', '0']]);
  });

  test("the server's errors are shown, for a file that is too large, unreadable or wrong further down", async () => {
    const small = await serve({ flags: ['--max-upload=10KB'] });
    const page = await open(small.url);
    await page.locator('#file-step').waitFor();
    await page.locator('#files').setInputFiles({ name: 'big.txt', mimeType: 'text/plain', buffer: randomList(1000) });
    await soon(() => alerts(page)).toContain("past this server's limit");
    await pick(page, ['cut.gz', gzipSync(randomList(100)).subarray(0, 40)]);
    expect(await alerts(page)).toContain('cut.gz');
    await page.reload();
    await pick(page, ['bad.tsv', `${TABLE.trim()}\nAAAA?AAA\t1\n`]);
    await runJob(page);
    expect(await alerts(page)).toContain('bad.tsv line 6');
    await small.kill();
    await runJob(page);
    expect(await alerts(page)).toContain('The server cannot be reached');
  });

  test('an upload goes on after a dropped connection, and one that is cancelled leaves nothing', async () => {
    const own = await serve();
    const page = await open(own.url);
    await page.route('**/v1/uploads/*', (route) => route.abort(), { times: 1 });
    await pick(page, ['a.tsv', TABLE]);
    const uploads = () => readdirSync(join(own.dataDir, 'uploads'), { recursive: true });
    const before = uploads();
    const held = new Promise((resolve) => page.route('**/v1/uploads/*', resolve, { times: 1 }));
    await page.locator('#files').setInputFiles({ name: 'b.txt', mimeType: 'text/plain', buffer: randomList(10) });
    await held;
    expect(uploads()).not.toEqual(before);
    await press(page, 'Cancel');
    await soon(async () => uploads()).toEqual(before);
    await runJob(page);
    await soon(() => clusterRows(page)).toHaveLength(3);
  });

  test('a running job outlives a reload and a restart of the server, and can be cancelled', async () => {
    const first = await serve();
    const page = await open(first.url);
    await startEndlessJob(page);
    await page.reload();
    await page.getByText('Finding neighbours').waitFor();
    expect(await page.getByLabel('Distance', { exact: true }).inputValue()).toBe('9');
    await first.kill();
    await page.getByText('The server is not answering').waitFor();
    const second = await serve({ dataDir: first.dataDir, port: Number(new URL(first.url).port) });
    await page.getByText('Finding neighbours').waitFor();
    await press(page, 'Cancel');
    await page.getByText('Cancelled.').waitFor();
    await page.locator('#start:focus').waitFor();
    expect((await second.json('/v1/jobs')).jobs.map(({ state }) => state)).toEqual(['cancelled']);
  });

  test('a token is asked for until it is right, kept over a reload, and used to download and delete', async () => {
    const guarded = await serve({ env: { HAMTILE_TOKEN: 'sesame' } });
    const page = await open(guarded.url);
    await page.locator('#token:focus').waitFor();
    expect(await accessibilityFaults(page)).toEqual([]);
    await page.keyboard.type('barley\n');
    await soon(() => alerts(page)).toContain('does not know that token');
    await page.keyboard.type('sesame\n');
    await pick(page, ['a.tsv', TABLE]);
    await runJob(page);
    await page.reload();
    expect(String((await download(page, 'clusters', 'tsv')).bytes)).toBe(AT_DISTANCE_1);
    const stored = () =>
      readdirSync(guarded.dataDir, { recursive: true }).filter((path) => /^(jobs|uploads).*[0-9a-f]{32}/.test(path));
    expect(stored()).not.toEqual([]);
    await press(page, 'Delete from the server');
    await page.getByText('are deleted from the server').waitFor();
    expect(stored()).toEqual([]);
  });
});
