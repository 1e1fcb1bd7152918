import { expect, test } from 'vitest';
import { layOutTree } from '../../src/report/network-layout.js';
import { hamtile } from '../support/command.js';
import { sharedServer } from '../support/server.js';
import { celltag, matrixOf, tag, tsv } from './support.js';

const server = sharedServer();
const cloneTable = (...rows) =>
  tsv(
    'cell CellTagV1 CellTagV2 CellTagV3',
    rows.map((row) => row.split(' ')),
  );

test('a parent is the commonest clone of the latest earlier library, with ties to the first as text', async () => {
  const { go, write, lines } = celltag();
  // The first row has a clone in every library, and still none of them loses its parent.
  const table = cloneTable('a 9 1 1', 'b 10 1 NA', 'c 7 NA 1', 'd 7.0 NA 1', 'e 7e+00 NA 2', 'f NA 2 NA', 'g NA NA NA');
  await go(write('clones.tsv', table));
  expect(lines('links.tsv').slice(1, 3)).toEqual(['CellTagV3_1 a_V3 CellTagV3 a', 'CellTagV3_1 c_V3 CellTagV3 c']);
  expect(lines('links.tsv').slice(13)).toEqual([
    'CellTagV1_10 CellTagV2_1 CellTagV1 CellTagV2_1',
    'CellTagV2_1 CellTagV3_1 CellTagV2 CellTagV3_1',
    'CellTagV1_7 CellTagV3_2 CellTagV1 CellTagV3_2',
  ]);
  const cloneNodes = lines('nodes.tsv')
    .slice(13)
    .map((line) => line.replaceAll('CellTag', ''));
  expect(cloneNodes).toEqual([
    'V2_1 V2 V2_1',
    'V3_1 V3 V3_1',
    'V3_2 V3 V3_2',
    'V2_2 V2 V2_2',
    'V1_9 V1 V1_9',
    'V1_10 V1 V1_10',
    'V1_7 V1 V1_7',
  ]);
});

test('metadata is joined by sample and barcode, and reaches the nodes and the report as text', async () => {
  const { go, write, lines, text } = celltag();
  const input = ['x', 'y'].map((name) => write(`${name}.tsv`, matrixOf({ 'a-1': [1, 2] })));
  const samples = write('sheet.csv', 'sample,day\nx,Monday\ny,Friday\n');
  const metadata = write('meta.csv', 'cell,sample,type\na,y,<script>\na,x,stem\n');
  await go(input, { metadata, samples, stackBy: 'day' });
  expect(lines('nodes.tsv').slice(0, 3)).toEqual([
    'node tag node_name_unmodified type sample day',
    'x_a-1_V1 CellTagV1 x_a-1 stem x Monday',
    'y_a-1_V1 CellTagV1 y_a-1 <script> y Friday',
  ]);
  expect(text('report.html')).toContain('<title>y_a-1: &#60;script&#62;</title>');
  expect(text('report.html')).not.toContain('<script');
  expect(text('report.html')).toContain('<title>Friday, Clone 1: 100</title>');
  const fills = [...text('report.html').matchAll(/<circle[^>]*fill="(#\w+)"[^>]*><title>[xy]_a-1/g)].map(
    ([, fill]) => fill,
  );
  expect(new Set(fills).size).toBe(2);

  const { warnings } = await go(input, { metadata: write('bare.csv', 'cell,type\na-1,stem\n') });
  expect(warnings.join()).toContain('Name cells as in "x_a-1"');
  await expect(go(input, { metadata: write('twice.csv', 'cell,type\nx_a,1\nx_a,2\n') })).rejects.toThrow('two rows');
});

test('the report stays small for a huge clone with many children, and draws the clones asked for', async () => {
  const { go, write, text } = celltag();
  const cells = Array.from({ length: 20_000 }, (_, cell) => cell);
  const input = write('clones.tsv', cloneTable(...cells.map((cell) => `c${cell} 1 ${cell % 3000} NA`)));
  const metadata = write(
    'meta.tsv',
    tsv(
      'cell score',
      cells.map((cell) => [`c${cell}`, cell / 7]),
    ),
  );
  await go(input, { metadata, stackBy: 'score' });
  expect(text('report.html').length).toBeLessThan(250_000);
  expect(text('report.html')).toContain('The 40 largest clones.');
  expect(text('report.html')).toContain('class="ramp"');
  await go(input, { showClones: ['V2_17'] });
  expect(text('report.html').match(/<h3>CellTag[^<]*/g)).toEqual(['<h3>CellTagV2_17: 7 cells']);
});

test.each([
  ['a ramp', (cell) => cell / 7],
  ['names of colours', (cell) => ['red', 'white'][cell % 2]],
])('cells without a value are drawn too, beside %s', async (_, valueFor) => {
  const { go, write, text } = celltag();
  const cells = Array.from({ length: 30 }, (_, cell) => cell);
  const metadata = write(
    'meta.tsv',
    tsv(
      'cell value',
      cells.slice(5).map((cell) => [`c${cell}`, valueFor(cell)]),
    ),
  );
  await go(write('clones.tsv', cloneTable(...cells.map((cell) => `c${cell} 1 NA NA`))), { metadata });
  const fills = [...text('report.html').matchAll(/<circle[^>]*fill="(#\w+)"[^>]*><title>c\d/g)].map(([, fill]) => fill);
  expect([fills.length, fills.filter((fill) => fill === '#c3c7cf').length]).toEqual([30, 5]);
});

test('no two discs of a network overlap', () => {
  const hub = (depth, size) => ({
    name: '',
    size,
    children: () => (depth > 0 ? [1, 2, 5, 9, 40].map((part) => hub(depth - 1, Math.ceil(size / part))) : []),
  });
  const { placed } = layOutTree(hub(2, 900));
  expect(placed.length).toBe(31);
  for (const a of placed) {
    for (const b of placed) if (a !== b) expect(Math.hypot(a.x - b.x, a.y - b.y)).toBeGreaterThan(a.radius + b.radius);
  }
});

test('runs as a job on a server, with samples and libraries from the names of the files', async () => {
  const { write, output, lines } = celltag();
  const input = ['x/v1.tsv', 'x/v2.tsv', 'y/v1.tsv'].map((name) => write(name, matrixOf({ a: [1, 2], b: [1, 2] })));
  const lists = ['V1.txt', 'V2.txt'].map((name) => write(name, `${tag(1)}\n${tag(2)}\n`));
  const flags = [
    ...lists.flatMap((list) => ['--whitelist', list]),
    '--cell-list',
    write('y_cells.txt', 'a\n'),
    '--server',
    server.url,
  ];
  const { code, stderr } = await hamtile(['run', 'celltag', ...input, ...flags, '-o', output]);
  expect(code, stderr).toBe(0);
  expect(lines('clones.tsv').slice(1)).toEqual(['x_a 1 V1 x', 'x_b 1 V1 x', 'y_a 1 V1 y', 'x_a 2 V2 x', 'x_b 2 V2 x']);
});

test("the clones of a user's own library are traced if it is listed, and never left out unnoticed", async () => {
  const { go, write } = celltag();
  const table = write(
    'cells.tsv',
    tsv('cell CellTagV1 CellTagV4', [
      ['a', 1, 2],
      ['b', 1, 2],
    ]),
  );
  await expect(go(table)).rejects.toThrow(/"CellTagV4" is of no known library. List all of yours in --library/);
  expect(await go(table, { library: ['V1', 'V4'] })).toMatchObject({ clones: 2, links: 5 });
});

test('files of one sample may not spell a cell with and without -1, and those of two samples may', async () => {
  const { go, write } = celltag();
  const first = write('day3_V1.tsv', matrixOf({ 'a-1': [1, 2], 'b-1': [1, 2] }));
  const bare = matrixOf({ a: [1, 2], b: [1, 2] });
  await expect(go([first, write('day3_V2.tsv', bare)])).rejects.toThrow('day3: the cell "a" is also written "a-1"');
  expect(await go([first, write('day6_V2.tsv', bare)])).toMatchObject({ cells: 4, clones: 2 });
});

test('the bars of a time course come in the order of its days', async () => {
  const { go, write, text } = celltag();
  await go([write('day15.tsv', matrixOf({ a: [1, 2], b: [1, 2] })), write('day6.tsv', matrixOf({ c: [3, 4] }))]);
  const chart = text('report.html');
  expect(chart.match(/(?<=>)day\d+(?=<\/text)/g).slice(0, 2)).toEqual(['day6', 'day15']);
  expect(chart).toContain('day15, Clone 1: 100');
});
