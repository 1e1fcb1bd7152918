import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { layOutArray, SCORE_SCALE } from '../../src/protocols/carlin/array.js';
import { BUILT_IN_ARRAYS } from '../../src/protocols/carlin/built-in-arrays.js';
import { recordsOf } from '../bulk/support.js';
import { workspace } from './support.js';

const path = (name) => join(process.env.HAMTILE_TEST_DATA ?? '', 'carlin', name);
const expected = (name) => {
  const bytes = readFileSync(path(`expected/${name}`));
  return recordsOf(String(name.endsWith('.gz') ? gunzipSync(bytes) : bytes));
};
const alignment = ({ score, aligned_read, aligned_reference }) =>
  `${Number(score)} ${aligned_read} ${aligned_reference}`;

describe.skipIf(!process.env.HAMTILE_TEST_DATA)('the published data', () => {
  test.each([
    ['col1a1', 'cCARLIN', 'cCARLIN'],
    ['tigre', 'Tigre_2022', 'Tigre_2022_v2'],
    ['rosa', 'Rosa', 'Rosa_v2'],
  ])('%s has the bases, motifs and gap costs of the original', (name, long, short) => {
    const all = JSON.parse(readFileSync(path('amplicons.json'), 'utf8'));
    const { definition, reference, motifs, open, close } = layOutArray(BUILT_IN_ARRAYS[name]);
    const { upstream = '', primer5, secondary, primer3, minLength, match, mismatch } = definition;
    expect(all[long].primer5).toBe(upstream + primer5);
    expect(all[short]).toMatchObject({
      reference,
      primer5,
      secondary,
      primer3,
      minTrimmedLength: minLength,
      match,
      mismatch,
    });
    expect(motifs.map(({ site, ...motif }) => ({ ...motif, site: site === undefined ? null : site + 1 }))).toEqual(
      all[short].motifs,
    );
    const costs = (scaled) => Array.from(scaled, (cost: number) => cost / SCORE_SCALE);
    expect(costs(open)).toEqual(all[short].open);
    // No gap closes before base 1.
    expect(costs(close).slice(1)).toEqual(all[short].close.slice(1));
  });

  test("Sanger sequences get the authors' 65 alleles and 69 alignments, and their 6 rejections", async () => {
    const { run } = workspace();
    const result = await run(path('sanger75.fasta'), { preset: 'sanger', alignments: true });
    const called = new Map(result.table('sequences.tsv').map(({ name, allele }) => [name, allele || 'X']));
    const agreed = expected('sanger75_alleles.tsv').filter(({ allele }) => allele !== '?');
    expect(agreed).toHaveLength(71);
    expect(agreed.map(({ id }) => ({ id, allele: called.get(id) }))).toEqual(agreed);
    const alignments = expected('sanger75_alignments.tsv');
    expect(result.table('alignments.tsv').map(alignment).sort()).toEqual(alignments.map(alignment).sort());

    const rebuilt = await run(join(result.output, 'AlleleAnnotations.txt'), {}, 'carlin-rebuild');
    const inserts = alignments.map(({ aligned_read }) => aligned_read.replaceAll('-', ''));
    expect(
      rebuilt
        .table('alleles.tsv')
        .map(({ sequence }) => sequence)
        .sort(),
    ).toEqual(inserts.sort());
  });

  test('bulk reads with exact flanks give the 339 inserts, their reads and their alignments', async () => {
    const options = { flankErrors: 0, minMeanQuality: 0, alignments: true };
    const { table } = await workspace().run(path('bulk_cCARLIN.fastq.gz'), options);
    const whole = (row) => `${row.sequence} ${row.reads} ${alignment(row)}`;
    expect(table('alignments.tsv')).toHaveLength(339);
    expect(table('alignments.tsv').map(whole).sort()).toEqual(expected('bulk_alignments.tsv.gz').map(whole).sort());
  });

  test('plate-based pairs give only listed cells, and every read is accounted for', async () => {
    const whitelist = path('single_cell_barcodes.txt');
    const pairs = [path('single_cell_R1.fastq.gz'), path('single_cell_R2.fastq.gz')];
    const { summary, table } = await workspace().run(pairs, { preset: 'plate', whitelist, umiMinReads: 1 });
    const cells = table('cells.tsv').filter(({ status }) => status === 'called');
    // Four wells have far more reads than the rest, whose few UMIs are a mixture of the same alleles.
    const deep = table('cells.tsv').filter(({ reads }) => Number(reads) > 100);
    expect(deep.map(({ status }) => status)).toEqual(Array(4).fill('called'));
    expect(summary.warnings).toContainEqual(expect.stringMatching(/no consensus. Suspect ambient RNA/));
    expect(readFileSync(whitelist, 'utf8').split('\n')).toEqual(expect.arrayContaining(cells.map(({ cell }) => cell)));
    const reads = [
      ...cells.map((cell) => Number(cell.reads)),
      ...Object.values(summary.dropped).map(({ count }) => count),
    ];
    expect(reads.reduce((sum, count) => sum + count)).toBe(10_000);
  });
});
