import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { expect, onTestFinished, test } from 'vitest';
import { Random } from '../../bench/workloads/random.js';
import { bars, histogram, stackedBars } from '../../src/report/bar-charts.js';
import { facts, table } from '../../src/report/blocks.js';
import { clusterSizes, rankAbundance, readFunnel, sampleAgainstSample } from '../../src/report/common-charts.js';
import { heatmap } from '../../src/report/heatmap.js';
import { lines, scatter } from '../../src/report/point-charts.js';
import { renderReport } from '../../src/report/render-report.js';
import { scratchFolder } from '../support/command.js';
import { CHROMIUM } from '../web/browser.js';

const render = (blocks, title = 'Report') =>
  renderReport({ title, subtitle: title, warnings: [title], sections: [{ title, blocks }] });
const tooltips = (block) => [...render([block]).matchAll(/<title>(.*?)<\/title>/g)].slice(1).map(([, text]) => text);

/** One of each block, for these samples and counts. */
function everyBlock(names: string[], counts: number[]) {
  const [title = 'Empty'] = names;
  const [heading, log] = [
    { title, caption: title, x: title, y: title },
    { label: title, log: true },
  ];
  const values = names.map((name, at) => ({ name, part: name, value: counts[at] }));
  const series = names.slice(0, 3).map((name) => ({ name, x: counts, y: counts.toReversed(), counts }));
  const grid = { rows: names, columns: names, value: (row, column) => counts[(row + column) % counts.length] };
  return [
    title,
    facts({ [title]: title }),
    table(
      heading,
      [title],
      names.map((name) => [name]),
    ),
    ...[bars(heading, values), stackedBars(heading, values), readFunnel(values), clusterSizes(counts)],
    ...[histogram(heading, counts), histogram({ title, x: log, y: log }, counts)],
    ...[scatter(heading, series), lines({ title, x: log, y: log }, series), rankAbundance(heading, series)],
    ...[heatmap({ title, colour: log }, grid), ...sampleAgainstSample(series)],
  ];
}

test.each([
  ['no data', [], []],
  ['only zeros', ['a', 'b'], [0, 0]],
  ['one value', ['a'], [1]],
])('every chart can be drawn from %s', (_, names, counts) => {
  expect(render(everyBlock(names, counts))).not.toMatch(/NaN|Infinity|undefined/);
});

test('stays small for thousands of samples and 100,000 values', () => {
  const random = new Random(1);
  const counts = Array.from({ length: 100_000 }, () => Math.floor(Math.exp(3 * random.normal())));
  const page = render(
    everyBlock(
      Array.from({ length: 3000 }, (_, at) => `sample ${at}`),
      counts,
    ),
  );
  expect(page.length).toBeLessThan(2e6);
  expect(page).toContain('The first 100 of 3000.');
  expect(page).toContain('The first 500 of 3,000 rows.');
});

test('histograms and correlations have the right values', () => {
  expect(tooltips(clusterSizes([1, 1, 3]))).toEqual(['1: 2', '3: 1']);
  expect(tooltips(clusterSizes([1, 2, 3, 100], [5, 1, 1, 2]))).toEqual(['1: 5', '2 to 3: 2', '64 to 127: 2']);
  const counts = [
    [0, 1, 2],
    [2, 1, 0],
    [0, 2, 1],
  ].map((logs) => logs.map(Math.expm1));
  const [correlations] = sampleAgainstSample(counts.map((own, at) => ({ name: 'abc'[at], counts: own })));
  expect(tooltips(correlations).slice(0, 3)).toEqual(['a, a: 1', 'a, b: -1', 'a, c: 0.5']);
});

async function newPage() {
  const browser = await chromium.launch({ executablePath: CHROMIUM, args: ['--disable-background-networking'] });
  onTestFinished(() => browser.close());
  return browser.newPage();
}

test.skipIf(!CHROMIUM)('the names of bars fit inside their chart', async () => {
  const names = ['unmapped', 'mammogram', 'GGCCGGCCGGCCGGCCGGCCGGCCGGCCGG', 'WM_2024_08', 'little trifle'];
  const page = await newPage();
  await page.setContent(render(names.map((name) => bars({ title: name, x: 'reads' }, [{ name, value: 1 }]))));
  const gaps = await page
    .locator('[aria-label="y-axis tick label"] text')
    .evaluateAll((labels) =>
      labels.map((label) => label.getBoundingClientRect().left - label.closest('svg').getBoundingClientRect().left),
    );
  expect(gaps).toHaveLength(names.length);
  expect(Math.min(...gaps)).toBeGreaterThanOrEqual(0);
});

test.skipIf(!CHROMIUM)('in a browser, names are text and the page loads nothing else', async () => {
  const name = '"></svg><img src=x>&amp;';
  const path = join(scratchFolder(), 'report.html');
  writeFileSync(path, render(everyBlock([name, 'red'], [5, 7]), name));
  const page = await newPage();
  const requests = [];
  await page.on('request', (request) => requests.push(request.url())).goto(pathToFileURL(path).href);
  expect(requests).toHaveLength(1);
  expect(await page.locator('img, script').count()).toBe(0);
  expect(await page.title()).toBe(name);
  const labels = page.locator('svg').first().locator('[aria-label="y-axis tick label"] text');
  expect(await labels.allTextContents()).toEqual([name, 'red']);
});

test.skipIf(!CHROMIUM)('a table that is wider than the page scrolls, and keeps each number on one line', async () => {
  const columns = Array.from({ length: 30 }, (_, at) => `c${at}`);
  const browser = await chromium.launch({ executablePath: CHROMIUM, args: ['--disable-background-networking'] });
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  await page.setContent(
    render([table({ title: 'Wide' }, columns, [columns.map(() => 1), columns.map(() => 1234567)])]),
  );
  const [short, long] = await Promise.all([0, 1].map((row) => page.locator('tbody tr').nth(row).boundingBox()));
  expect(long.height).toBeCloseTo(short.height, 0);
  expect((await page.locator('.scroll').boundingBox()).width).toBeLessThan(long.width);
});
