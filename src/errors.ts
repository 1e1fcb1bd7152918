/**
 * Whose move it is after a failure.
 * - `usage`: an option is wrong (exit code 2, HTTP 400).
 * - `input`: the data cannot be read as given (exit code 1, HTTP 422).
 * - `limit`: the data is past a stated limit or the available memory (exit code 1, HTTP 413).
 * - `device`: no adapter, or the adapter failed (exit code 1, HTTP 503).
 * - `output`: the result cannot be written (exit code 1, HTTP 507).
 *
 * @example
 * const isWorthRetrying = (kind: ErrorKind) => kind === 'device';
 */
export type ErrorKind = 'usage' | 'input' | 'limit' | 'device' | 'output';

/**
 * A failure that a user can act on. Its message names the place, the cause and the way out.
 *
 * @example
 * await cluster('missing.tsv').catch((error) => {
 *   if (!(error instanceof HamtileError)) throw error;
 *   console.error(error.kind, error.message);
 * });
 */
export class HamtileError extends Error {
  override readonly name = 'HamtileError';
  readonly kind: ErrorKind;

  constructor(kind: ErrorKind, message: string, options?: ErrorOptions) {
    super(message, options);
    this.kind = kind;
  }
}
