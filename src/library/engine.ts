import { type ClusterFigures, cluster as clusterOperation } from '../operations/cluster.js';
import { type DistancesFigures, distances as distancesOperation } from '../operations/distances.js';
import { type MatchFigures, match as matchOperation } from '../operations/match.js';
import { type PairsFigures, pairs as pairsOperation } from '../operations/pairs.js';
import { collect, type OptionsOf, type StreamResult, stream, type TableResult } from './call.js';
import type { Input } from './input.js';

export type ClusterOptions = OptionsOf<typeof clusterOperation>;
export type PairsOptions = OptionsOf<typeof pairsOperation> & { against?: Input };
export type DistancesOptions = OptionsOf<typeof distancesOperation> & { against?: Input };
export type MatchOptions = OptionsOf<typeof matchOperation> & { reference: Input };

/**
 * Groups sequences that differ only by errors.
 *
 * @example
 * const input = tableFromArrays({ barcode: ['ACGTACGT', 'ACGTACGA', 'TTTTCCCC'], count: [90, 2, 40] });
 * const { table, summary } = await cluster(input, { distance: 1 });
 * table.getChild('representative').toArray(); // ['ACGTACGT', 'TTTTCCCC']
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
 * table.getChild('status').get(0); // 'exact', 'corrected', 'ambiguous' or 'unmatched'
 */
export function match(input: Input, options: MatchOptions): Promise<TableResult<MatchFigures>> {
  return collect(stream(matchOperation, input, options ?? {}));
}
