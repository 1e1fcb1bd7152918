import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { recordsOf, redone } from '../bulk/support.js';
import { celltag, partition } from './support.js';

const path = (name) => join(process.env.HAMTILE_TEST_DATA ?? '', 'celltag', name);
const read = (name) =>
  (name.endsWith('.gz') ? gunzipSync(readFileSync(path(name))) : readFileSync(path(name))).toString();

describe.skipIf(!process.env.HAMTILE_TEST_DATA)("CellTag's results on reprogrammed fibroblasts", () => {
  const whitelist = path('v1_whitelist.txt');
  const expectedClones = () => partition(recordsOf(read('expected/hf1_d15_v1_clones.tsv')));

  test('molecules give the matrix, the filtered cells, the linked pairs and the 166 clones', async () => {
    const { go, text, lines, clones } = celltag();
    const [input, options] = [path('hf1_d15_v1_molecules.tsv.gz'), { whitelist, cellList: path('hf1_d15_cells.txt') }];
    const summary = await go(input, { ...options, similarity: true });
    expect(summary).toMatchObject({ count: 479_943, clones: 166, cellsInClones: 1402, warnings: [] });
    expect(text('matrix.tsv')).toBe(read('hf1_d15_v1_matrix.tsv.gz'));
    expect(text('filtered_cells.tsv')).toBe(read('expected/hf1_d15_v1_filtered_cells.tsv'));
    expect(clones()).toEqual(expectedClones());
    expect(lines('similarity.tsv').length - 1).toBe(42_921);
    expect(redone(await go(input, { ...options, similarity: true, jaccardInclusive: true }))).toEqual([]);
    expect(lines('similarity.tsv').length - 1).toBe(42_921 + 1410);
  });

  test('the matrix gives the same clones', async () => {
    const { go, clones } = celltag();
    await go(path('hf1_d15_v1_matrix.tsv.gz'), { whitelist });
    expect(clones()).toEqual(expectedClones());
  });

  test("the study's clones give its links and nodes, row for row", async () => {
    const { go, text } = celltag();
    expect(await go(path('celltag_data.txt'))).toMatchObject({ links: 13_347, nodes: 13_963 });
    expect(text('links.tsv')).toBe(read('expected/links.tsv.gz'));
    expect(text('nodes.tsv')).toBe(read('expected/nodes.tsv.gz'));
  });
});
