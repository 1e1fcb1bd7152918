import { writeFile } from 'node:fs/promises';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import type { Bench } from '../bench.js';
import { drawBarcode } from './clones.js';
import { Random } from './random.js';
import { writeLines } from './write-lines.js';

/** Each read is a UMI, and then a barcode between flanks. */
export interface ReadDesign {
  name: string;
  umi: number;
  left: string;
  barcode: number;
  right: string;
  /** Numbered reads with one quality and no errors in the flanks, which compress very well. */
  isPlain: boolean;
}

export const AMPLICON: ReadDesign = {
  name: 'amplicon',
  umi: 8,
  left: 'GTCGACGGATCCGATATCGG',
  barcode: 20,
  right: 'ATAACTTCGTATAATGTATGCTATACG',
  isPlain: false,
};
export const SHORT: ReadDesign = { name: 'short', umi: 0, left: 'GTCG', barcode: 22, right: 'ATAC', isPlain: true };

export interface ReadFiles {
  fastq: string;
  /** `sequence<TAB>count` for the barcodes as they were written into the reads. */
  barcodes: string;
}

const CLONES = 200_000;
/** Each flank and the barcode get at most one error, at this rate per base. */
const ERROR_RATE = 0.002;
/** Binned as on current instruments. */
export const QUALITIES = Buffer.from(`${'F'.repeat(58)}::::,,`);
const BASES = Buffer.from('ACGT');
const READS_PER_MEMBER = 50_000;
/** The level that bcl2fastq uses. */
const GZIP_LEVEL = 4;

/** Gzipped reads from one library, whatever their number. */
export async function designedReads(bench: Bench, design: ReadDesign, reads: number): Promise<ReadFiles> {
  const tableBeside = (fastq: string): string => fastq.replace(/fastq\.gz$/, 'tsv');
  const fastq = await bench.input(`${design.name}-${reads}.fastq.gz`, async (path) => {
    const seen = new Map<string, number>();
    await writeFile(path, compressed(fastqBlocks(design, reads, seen)));
    await writeLines(
      tableBeside(path),
      [...seen].map(([barcode, count]) => `${barcode}\t${count}\n`),
    );
  });
  return { fastq, barcodes: tableBeside(fastq) };
}

export function compressBlock(block: Buffer): Promise<Buffer> {
  return promisify(gzip)(block, { level: GZIP_LEVEL });
}

async function* compressed(blocks: Iterable<Buffer>): AsyncGenerator<Buffer> {
  const pending: Promise<Buffer>[] = [];
  for (const block of blocks) {
    if (pending.push(compressBlock(block)) > 2) yield* pending.splice(0, 1);
  }
  yield* pending;
}

function* fastqBlocks(design: ReadDesign, reads: number, seen: Map<string, number>): Generator<Buffer> {
  const random = new Random(1);
  const { umi, left, barcode, right, isPlain } = design;
  const clones = Array.from(
    { length: CLONES },
    () => left + drawBarcode({ pattern: 'N'.repeat(barcode) }, random) + right,
  );
  const length = umi + clones[0].length;
  for (let first = 0; first < reads; first += READS_PER_MEMBER) {
    const block = Buffer.allocUnsafe(READS_PER_MEMBER * (2 * length + 80));
    let end = 0;
    for (let read = first; read < Math.min(reads, first + READS_PER_MEMBER); read++) {
      const place = `${1101 + (read >> 16)}:${1000 + random.below(30_000)}:${1000 + ((read & 0xffff) >> 1)}`;
      end += block.write(isPlain ? `@r${read}\n` : `@A00741:88:HLW3KDRXY:1:${place} 1:N:0:GTCCGGTT\n`, end, 'latin1');
      for (let base = 0; base < umi; base++) block[end++] = BASES[random.below(4)];
      // Squaring makes a few clones large and most small.
      block.write(clones[Math.floor(random.uniform() ** 2 * CLONES)], end, 'latin1');
      for (const size of [left.length, barcode, right.length]) {
        const mayErr = size === barcode || !isPlain;
        if (mayErr && random.uniform() < size * ERROR_RATE) block[end + random.below(size)] = BASES[random.below(4)];
        end += size;
      }
      const written = block.toString('latin1', end - right.length - barcode, end - right.length);
      seen.set(written, 1 + (seen.get(written) ?? 0));
      end += block.write('\n+\n', end, 'latin1');
      for (let base = 0, draws = 0; base < length; base++, draws >>>= 6) {
        if (base % 5 === 0 && !isPlain) draws = random.below(2 ** 30);
        block[end++] = QUALITIES[draws & 63];
      }
      block[end++] = 10;
    }
    yield block.subarray(0, end);
  }
}
