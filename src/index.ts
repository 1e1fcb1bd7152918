export { type ErrorKind, HamtileError } from './errors.js';
