export { type ErrorKind, HamtileError } from './errors.js';
export type { StreamResult, TableResult } from './library/call.js';
export type { Input } from './library/input.js';
export * from './library/operations.js';
export { type RunOptions, run } from './library/run.js';
export type { FileResult } from './operations/operation.js';
export type { Progress } from './progress.js';
export type { Summary } from './summary.js';
