import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { METHODS } from '../../src/clustering/methods.js';
import { hamtile, scratchFolder } from '../support/command.js';

const page = readFileSync('docs/methods.md', 'utf8');
const picture = readFileSync('docs/methods.svg', 'utf8');
const [, example] = /```csv\n(.*?)```/s.exec(page);
const [, command] = /```sh\nhamtile (.*) likelihood\n/.exec(page);

/** `[name, cluster]` pairs, as the page writes them: `ACD, BE`. */
function clustersOf(pairs: string[][]) {
  const clusters = new Map<string, string>();
  for (const [name, cluster] of pairs) clusters.set(cluster, (clusters.get(cluster) ?? '') + name);
  return [...clusters.values()].join(', ');
}

test.each(Object.keys(METHODS))('the table and the picture of docs/methods.md show what %s does', async (method) => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'example.csv'), example);
  const { stdout, stderr } = await hamtile([...command.split(' '), method], { cwd });
  const rows = stdout
    .trim()
    .split('\n')
    .slice(1)
    .map((line) => line.split('\t'));
  const actual = clustersOf(rows.map(([name, , , cluster]) => [name, cluster]));
  expect(page.replace(/ +/g, ' ')).toContain(`| \`${method}\` | ${actual} |`);
  const [panel] = new RegExp(`<g id="${method}".*?</g>`, 's').exec(picture);
  const circles = [...panel.matchAll(/<circle .*?fill="(#\w+)".*?>(\w)<\/text>/g)];
  expect(clustersOf(circles.map(([, colour, name]) => [name, colour]))).toBe(actual);
  expect(/^model +substitution rate 0\.\d+, errors seen \d+$/m.test(stderr)).toBe(method === 'likelihood');
});
