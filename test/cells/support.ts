import { execFileSync } from 'node:child_process';
import { gunzipSync } from 'node:zlib';
import { Devices } from '../../src/devices/devices.js';
import { dedup } from '../../src/operations/dedup.js';
import { parseOptions } from '../../src/operations/options/parse-options.js';
import { file } from '../reads/support.js';

export const HEADER = '@HD\tVN:1.6\tSO:coordinate\n@SQ\tSN:chr1\tLN:50000000\n@SQ\tSN:chr2\tLN:50000000\n';

export function samtools(words: string[], input?: string | Uint8Array) {
  return execFileSync('samtools', words, { input, maxBuffer: 2 ** 30, stdio: 'pipe' });
}

/** One SAM line. */
export function read(name: string, position: number, more = {}) {
  const {
    flag = 0,
    reference = 'chr1',
    mapq = 60,
    cigar = '20M',
    mate = '*',
    matePosition = 0,
    length = 0,
    tags = [],
  } = more;
  return [name, flag, reference, position, mapq, cigar, mate, matePosition, length, '*', '*', ...tags].join('\t');
}

export function sam(lines: string[]) {
  return HEADER + lines.map((line) => `${line}\n`).join('');
}

export function sortedBam(lines: string[]) {
  return samtools(['sort', '--no-PG', '-'], sam(lines));
}

/** The records as samtools reads them. */
export function recordsOf(bam: Uint8Array) {
  return samtools(['view', '-'], bam)
    .toString()
    .split('\n')
    .filter(Boolean)
    .map((line) => {
      const cells = line.split('\t');
      const tags = Object.fromEntries(cells.slice(11).map((tag) => [tag.slice(0, 2), tag.slice(5)]));
      return { line, name: cells[0], flag: Number(cells[1]), position: Number(cells[3]), cigar: cells[5], tags };
    });
}

export async function runDedup(input, options = {}, annotation?: string) {
  const source = Array.isArray(input)
    ? file('in.bam', sortedBam(input))
    : 'chunks' in Object(input)
      ? input
      : file('in.bam', input);
  const { chunks, summary } = await dedup.run(
    { input: [source], annotation: annotation === undefined ? undefined : [file('genes.gtf', annotation)] },
    parseOptions(dedup.options, { device: 'cpu', ...options }),
    { devices: new Devices() },
  );
  const parts = [];
  for await (const chunk of chunks) parts.push(chunk);
  const bam = Buffer.concat(parts);
  const records = recordsOf(bam);
  return { bam, summary, records, names: records.map(({ name }) => name), unpacked: () => gunzipSync(bam) };
}
