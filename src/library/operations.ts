import { type ClusterFigures, cluster as clusterOperation } from '../operations/cluster.js';
import { convert as convertOperation } from '../operations/convert.js';
import { type CountFigures, count as countOperation } from '../operations/count.js';
import { type DedupFigures, dedup as dedupOperation } from '../operations/dedup.js';
import { type DistancesFigures, distances as distancesOperation } from '../operations/distances.js';
import { type ExtractFigures, extract as extractOperation } from '../operations/extract.js';
import { type MatchFigures, match as matchOperation } from '../operations/match.js';
import type { FileResult } from '../operations/operation.js';
import { type PairsFigures, pairs as pairsOperation } from '../operations/pairs.js';
import { collect, type StreamResult, stream, type TableResult } from './call.js';
import type { Input } from './input.js';
import type {
  ClusterOptions,
  ConvertOptions,
  CountOptions,
  DedupOptions,
  DistancesOptions,
  ExtractOptions,
  MatchOptions,
  PairsOptions,
} from './options.js';

/**
 * Groups sequences that differ only by errors.
 *
 * @example
 * const input = tableFromArrays({ barcode: ['ACGTACGT', 'ACGTACGA', 'TTTTCCCC'], count: [90, 2, 40] });
 * const { table, summary } = await cluster(input, { distance: 1 });
 * table.getChild('representative')?.toArray(); // ['ACGTACGT', 'TTTTCCCC']
 */
export function cluster(input: Input, options: ClusterOptions = {}): Promise<TableResult<ClusterFigures>> {
  return collect(stream(clusterOperation, input, options));
}

/**
 * Lists each pair of sequences within a distance once, as the columns `a`, `b` and `distance`.
 *
 * @example
 * const { table } = await pairs('barcodes.tsv.gz', { distance: 2, metric: 'levenshtein' });
 */
export function pairs(input: Input, options: PairsOptions = {}): Promise<TableResult<PairsFigures>> {
  return collect(stream(pairsOperation, input, options));
}

/**
 * The dense distance matrix, a strip of rows at a time. It is never held whole.
 *
 * @example
 * const { batches } = await distances('designed.fasta', { against: 'observed.tsv' });
 * for await (const batch of batches) console.log(batch.numRows);
 */
export function distances(input: Input, options: DistancesOptions = {}): Promise<StreamResult<DistancesFigures>> {
  return stream(distancesOperation, input, options);
}

/**
 * Corrects sequences against a list of known ones.
 *
 * @example
 * const { table } = await match('cells.tsv', { reference: 'whitelist.txt.gz', distance: 1 });
 * table.getChild('status')?.get(0); // 'exact', 'corrected', 'ambiguous' or 'unmatched'
 */
export function match(input: Input, options: MatchOptions): Promise<TableResult<MatchFigures>> {
  return collect(stream(matchOperation, input, options ?? {}));
}

/**
 * Cuts barcodes, UMIs and other fields out of reads, as a column each. The reads are never held whole.
 *
 * @example
 * const { batches, summary } = await extract('reads.fastq.gz', { readStructure: ['16C12M+T'] });
 * for await (const batch of batches) console.log(batch.getChild('umi')?.get(0));
 * summary.dropped; // the reads that were left out, by reason
 */
export function extract(input: Input, options: ExtractOptions = {}): Promise<StreamResult<ExtractFigures>> {
  return stream(extractOperation, input, options);
}

/**
 * Counts reads and error-corrected molecules per barcode and sample, or per cell and feature.
 *
 * @example
 * const { table } = await count('tagged.bam', { groupBy: ['CB'], feature: 'GX', umi: 'UR' });
 */
export function count(input: Input, options: CountOptions = {}): Promise<TableResult<CountFigures>> {
  return collect(stream(countOperation, input, options));
}

/**
 * Reads any input as a table: a worksheet, FASTA records, or the features of a GFF or GTF file.
 *
 * @example
 * const { table } = await convert('genes.gtf.gz', { select: ['gene_id', 'start', 'end'] });
 */
export function convert(input: Input, options: ConvertOptions = {}): Promise<TableResult> {
  return collect(stream(convertOperation, input, options));
}

/**
 * Keeps one read per molecule of a sorted BAM file. The result is the bytes of a BAM file, which is never held whole.
 *
 * @example
 * const { chunks, summary } = await dedup('sorted.bam', { method: 'directional' });
 * await writeFile('molecules.bam', chunks);
 * summary.molecules;
 */
export function dedup(input: Input, options: DedupOptions = {}): Promise<FileResult<DedupFigures>> {
  return stream(dedupOperation, input, options);
}
