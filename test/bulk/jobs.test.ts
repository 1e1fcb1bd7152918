import { expect, test } from 'vitest';
import { hamtile } from '../support/command.js';
import { sharedServer } from '../support/server.js';
import { bench, fastq, times } from './support.js';

const server = sharedServer();

test.each([
  [
    'cellbarcode',
    ['--pattern', 'AAAA(.+)TTTT'],
    '--samples',
    'sample,file\nx,s.fq\n',
    'matrix.tsv',
    'barcode\tx\nACGCGCAG\t3\n',
  ],
  [
    'clusterseq',
    ['--left-flank=AAAA', '--right-flank=TTTT'],
    '--taglist',
    's CTAG\n',
    's.CTAG_clusters.csv',
    'ACGCGCAG,3\n',
  ],
  [
    'barseq',
    ['--trim-start=8', '--trim-end=4'],
    '--reference',
    'x\tACGCGCAG\n',
    'matrix.tsv',
    'name\tbarcode\ts\nx\tACGCGCAG\t3\n',
  ],
])('%s runs as a job on a server', async (protocol, flags, flag, list, file, expected) => {
  const { write, output, text } = bench(protocol);
  const files = [write('s.fq', fastq(times(3, 'CTAGAAAAACGCGCAGTTTT'))), flag, write('list.txt', list)];
  const words = ['run', protocol, ...files, ...flags, '--device=cpu', '--server', server.url, '-o', output];
  const { code, stderr } = await hamtile(words);
  expect(code, stderr).toBe(0);
  expect(text(file)).toBe(expected);
  expect(text('report.html')).toContain('<svg');
});
