export { type ErrorKind, HamtileError } from './errors.js';
export type { StreamResult, TableResult } from './library/call.js';
export type { Input } from './library/input.js';
export { cluster, convert, count, dedup, distances, extract, match, pairs } from './library/operations.js';
export type {
  ClusterOptions,
  ConvertOptions,
  CountOptions,
  DedupOptions,
  DistancesOptions,
  ExtractOptions,
  MatchOptions,
  PairsOptions,
  ProtocolOptions,
} from './library/options.js';
export { run } from './library/run.js';
export type { FileResult } from './operations/operation.js';
export type { Progress } from './progress.js';
export type { Summary } from './summary.js';
