import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { cureUmis } from '../../src/protocols/cellbarcode/cure-umis.js';
import { bench, recordsOf, redone } from './support.js';

const DATA = join(process.env.HAMTILE_TEST_DATA ?? '', 'cellbarcode');
const B = 'CTCGAGGTCATCGAAGTATC([ACGT]+)CCGTAGCAAGCTCGAGAGTAGACCTACT';
const C = { pattern: `([ACGA]{12})${B}`, patternType: ['UMI=1', 'barcode=2'] };
const FILTER = { minMeanQuality: 30, minLength: 60 };

const expected = (name) => recordsOf(readFileSync(join(DATA, 'expected', name), 'utf8'));
const expectedTags = () => recordsOf(gunzipSync(readFileSync(join(DATA, 'expected/tags.tsv.gz'))).toString());
const keys = (rows, ...columns) => rows.map((row) => columns.map((column) => row[column]).join(' ')).sort();

function mixtures() {
  const { go, text } = bench('cellbarcode');
  const files = readdirSync(DATA).flatMap((name) => (name.endsWith('.gz') ? join(DATA, name) : []));
  return {
    text,
    go: (options) => go(files, { samples: join(DATA, 'samples.tsv'), ...options }),
    barcodes: () => keys(recordsOf(text('barcodes.tsv')), 'sample_name', 'barcode_seq', 'count'),
    figures: (...columns) => keys(recordsOf(text('sample_summary.tsv')), 'sample_name', ...columns),
  };
}

describe.skipIf(!process.env.HAMTILE_TEST_DATA)("CellBarcode's results on ten mixtures of fibroblast lines", () => {
  test('every tag, and the published UMI counts with each read counted once', async () => {
    const { go, text, barcodes, figures } = mixtures();
    await go({ profile: 'mef-vdj' });
    const samples = expected('per_sample.tsv');
    expect(figures('tags')).toEqual(keys(samples, 'sample', 'tags'));
    const tags = samples.flatMap(({ sample }) =>
      recordsOf(text(`tags/${sample}.tsv`)).map((tag) => ({ sample, ...tag })),
    );
    const columns = ['sample', 'umi', 'barcode', 'reads'];
    expect(keys(tags, ...columns)).toEqual(keys(expectedTags(), ...columns));

    expect(
      redone(await go({ profile: 'mef-vdj', selectSamples: ['replicate=mixa'], umiMinReads: 2, minCount: 2 })),
    ).toEqual([]);
    const countedTwice = [
      '50000_mixa AAGTCCAGTACTGTAGCTACTA',
      '12500_mixa AAGTCCAGTATCGTTACGCTACTA',
      '3125_mixa AAGTCCAGTATCGTTACGCTACTA',
      '781_mixa AAGTCCAGTACTGTAGCTACTA',
      '195_mixa AAGTCCAGTTCTACTATCGTTACGAGCTACTA',
    ];
    const published = expected('umi2_depth2.tsv').map((row) => ({
      ...row,
      umis: row.umis - countedTwice.includes(`${row.sample} ${row.barcode}`),
    }));
    expect(barcodes()).toEqual(keys(published, 'sample', 'barcode', 'umis'));
  });

  test('filtering, unique UMIs and fishing', async () => {
    const { go, barcodes, figures } = mixtures();
    await go({ ...FILTER, ...C });
    expect(figures('filtered_read_count', 'tags')).toEqual(
      keys(expected('per_sample.tsv'), 'sample', 'reads_after_filter', 'filtered_tags_acg_umi'),
    );
    await go({ ...FILTER, ...C, selectSamples: ['cells=781'], fish: true, uniqueUmi: true, minCount: 3 });
    expect(barcodes()).toEqual(keys(expected('filtered_unique_fish_depth3.tsv'), 'sample', 'barcode', 'umis'));
  });

  test("UMI depth with and without fishing, from the original's read counts", async () => {
    const [tags, rows] = [expectedTags(), expected('cure_umi_options.tsv')];
    const columns = ['depth', 'doFish', 'isUniqueUMI', 'sample'];
    const found = [];
    for (const key of new Set(keys(rows, ...columns))) {
      const [depth, fish, unique, sample] = key.split(' ');
      const own = tags.filter((tag) => tag.sample === sample);
      const [umiNames, names] = ['umi', 'barcode'].map((column) => [...new Set(own.map((tag) => tag[column]))]);
      const numbered = {
        umis: Uint32Array.from(own, (tag) => umiNames.indexOf(tag.umi)),
        barcodes: Uint32Array.from(own, (tag) => names.indexOf(tag.barcode)),
        reads: Float64Array.from(own, (tag) => +tag.reads_original),
      };
      const { umis } = cureUmis(numbered, names.length, {
        umiMinReads: +depth,
        fish: fish === '1',
        uniqueUmi: unique === '1',
      });
      for (const [id, count] of umis.entries()) if (count > 0) found.push(`${key} ${names[id]} ${count}`);
    }
    expect(found.sort()).toEqual(keys(rows, ...columns, 'barcode', 'umis'));
  });

  test('cluster curing by both metrics, but for barcodes whose fate hangs on the order of equal counts', async () => {
    const { go, barcodes, figures } = mixtures();
    await go({ ...FILTER, pattern: B });
    expect(figures('barcodes')).toEqual(keys(expected('per_sample.tsv'), 'sample', 'filtered_barcodes_no_umi'));
    for (const [method, options] of Object.entries({
      hamm: { clusterDistance: 1 },
      leven: { clusterDistance: 2, metric: 'levenshtein', clusterRatio: 5 },
    })) {
      await go({ ...FILTER, pattern: B, ...options });
      const rows = expected('cure_cluster.tsv').filter((row) => row.distance_method === method);
      const where = (test) => keys(rows.filter(test), 'sample', 'barcode', 'reads');
      const tied = where((row) => row.tied === '1');
      expect(barcodes().filter((row) => !tied.includes(row))).toEqual(where((row) => row.kept + row.tied === '10'));
    }
  });
});
