import { expect, test } from 'vitest';
import { droppedRows, fastq, file, run, seeded } from './support.js';

const FLANKS = { leftFlank: 'GGCC', rightFlank: 'TTAA', view: 'rows' };

test('the rows view keeps a read that extraction drops, with null fields and labels', async () => {
  const reads = fastq(['GGCCACGTACTTAA', 'aaaaaaaa', 'GGCCACGTAGTTAA']);
  const { rows, summary } = await run('cluster', reads, FLANKS);
  expect(rows.map(({ name, barcode, cluster }) => [name, barcode, cluster])).toEqual([
    ['r1', 'ACGTAC', 0],
    ['r2', null, null],
    ['r3', 'ACGTAG', 0],
  ]);
  expect(rows[1]).toMatchObject({ sequence: 'aaaaaaaa', quality: 'IIIIIIII', representative: null, distance: null });
  expect([summary.rows, droppedRows(summary)]).toEqual([3, { noFlanks: 1 }]);
});

test('labels stay with their reads when whole batches and files are dropped', async () => {
  const { text, below } = seeded(5);
  const barcodes = Array.from({ length: 30_000 }, (_, row) => (row < 12_000 || below(3) === 0 ? null : text(6, 'AG')));
  const reads = fastq(barcodes.map((barcode) => (barcode ? `GGCC${barcode}TTAA` : 'C'.repeat(40))));
  const { rows } = await run('cluster', [file('a.fq', reads), file('b.fq', fastq(['CCCC']))], {
    ...FLANKS,
    distance: 0,
    mates: 'none',
  });
  expect(rows.map((row) => row.representative)).toEqual([...barcodes, null]);
  expect((await run('cluster', fastq(['CCCC']), FLANKS)).rows).toMatchObject([{ name: 'r1', cluster: null }]);
});

test("match keeps a table's filtered rows, with their counts and other columns", async () => {
  const input = [file('in.csv', 'barcode,count,note\nACGTAC,5,x\nNNGTAC,7,y\nACGTAA,1,z\n')];
  const { rows } = await run('match', { input, reference: [file('known', 'ACGTAC\n')] }, { maxN: 1, view: 'rows' });
  expect(rows.map(({ sequence, count, note, status }) => [sequence, count, note, status])).toEqual([
    ['ACGTAC', 5, 'x', 'exact'],
    ['NNGTAC', 7, 'y', null],
    ['ACGTAA', 1, 'z', 'corrected'],
  ]);
});
