import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { hamtile, scratchFolder } from '../support/command.js';

const DATA = join(process.env.HAMTILE_TEST_DATA ?? '', 'mapseq');
const cells = (path) =>
  readFileSync(path, 'utf8')
    .split('\n')
    .map((line) => line.split('\t'));

describe.skipIf(!process.env.HAMTILE_TEST_DATA)("the original pipeline's results", () => {
  test.each([
    ['sampleinfo.xlsx', 'gpu'],
    ['sampleinfo.tsv', 'cpu'],
  ])('are reproduced cell for cell from %s on the %s', async (sheet, device) => {
    const output = join(scratchFolder(), 'out');
    const files = ['simA_R1.fastq.gz', 'simA_R2.fastq.gz', '--samples', sheet, '--ssi', 'barcode_v2.txt'];
    const words = ['run', 'mapseq', ...files, '--config', 'settings.json', '--device', device, '-o', output];
    const { code, stderr } = await hamtile(words, { cwd: DATA });
    expect(code, stderr).toBe(0);
    const names = readdirSync(join(DATA, 'expected'));
    expect(names).toHaveLength(10);
    for (const name of names) {
      const [ours, theirs] = [output, join(DATA, 'expected')].map((folder) => cells(join(folder, name)));
      if (name.endsWith('.json')) expect(JSON.parse(ours.join(''))).toEqual(JSON.parse(theirs.join('')));
      else if (name.endsWith('bcm.tsv')) {
        const rounded = (rows) =>
          rows.map((row) => row.map((cell) => (/^\d/.test(cell) ? (+cell).toPrecision(11) : cell)));
        expect(rounded(ours), name).toEqual(rounded(theirs));
      } else {
        const unordered = (rows) => rows.map((row) => row.slice(theirs[0][0] === '' ? 1 : 0).join()).sort();
        expect(ours[0], name).toEqual(theirs[0]);
        expect(unordered(ours), name).toEqual(unordered(theirs));
      }
    }
    expect(stderr).toContain('no spike-ins in BC20');
  });
});
