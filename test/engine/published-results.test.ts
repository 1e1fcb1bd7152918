import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { hamtile } from '../support/command.js';

const DATA = process.env.HAMTILE_TEST_DATA;
const cellsOf = (text) =>
  text
    .trimEnd()
    .split('\n')
    .map((line) => line.split('\t'));
const readGzip = (path) => gunzipSync(readFileSync(join(DATA, path))).toString();

describe.skipIf(!DATA)('real tables', () => {
  test.each([
    ['S11', 'hamming', 1, 53_806],
    ['S11', 'hamming', 3, 741_365],
    ['S17', 'levenshtein', 2, 258_869],
    ['S17', 'levenshtein', 3, 945_565],
  ])(
    '%s at %s %i has the expected clusters and pairs, the same way on every device',
    async (name, metric, distance, pairs) => {
      const words = [join(DATA, `lineage/${name}_barcodes.txt.gz`), '--metric', metric, '-d', String(distance)];
      const cpu = await hamtile(['cluster', ...words, '--device', 'cpu']);
      const actual = cellsOf(cpu.stdout).map(([, representative, count]) => `${representative}\t${count}\n`);
      expect(actual.join('') === readGzip(`lineage/expected/${name}.${metric}${distance}.tsv.gz`)).toBe(true);
      for (const HAMTILE_STAGES of ['host', 'device']) {
        const gpu = await hamtile(['cluster', ...words, '--device', 'gpu'], { env: { HAMTILE_STAGES } });
        expect(gpu.bytes.equals(cpu.bytes), gpu.stderr).toBe(true);
      }
      const { stdout } = await hamtile(['pairs', ...words, '--device', 'gpu']);
      expect(new Set(stdout.trimEnd().split('\n')).size - 1).toBe(pairs);
      expect(stdout.split('\n').length - 2).toBe(pairs);
    },
  );

  test.each(['components', 'directional', 'adjacency'])(
    '%s matches UMI-tools on every untied group',
    async (method) => {
      const words = [
        '--group-by',
        'group',
        '--column',
        'sequence',
        '--method',
        method,
        '--view',
        'rows',
        '--device',
        'gpu',
      ];
      const [names, ...rows] = cellsOf(
        (await hamtile(['cluster', join(DATA, 'umi-tools/umis.tsv.gz'), ...words])).stdout,
      );
      const untied = rows.filter((row) => row[names.indexOf('tied')] === '0');
      expect(untied).toHaveLength(879 - 53);
      expect(untied.map((row) => row[names.indexOf('representative')])).toEqual(
        untied.map((row) => row[names.indexOf(method)]),
      );
    },
  );
});
