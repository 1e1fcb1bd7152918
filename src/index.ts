export { type ErrorKind, HamtileError } from './errors.js';
export type { StreamResult, TableResult } from './library/call.js';
export * from './library/engine.js';
export type { Input } from './library/input.js';
export type { Summary } from './operations/operation.js';
export type { Progress } from './progress.js';
