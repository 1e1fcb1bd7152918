import { STATUS_CODES } from 'node:http';
import { type ErrorKind, HamtileError } from '../errors.js';

export const PROBLEM_TYPE = 'application/problem+json';

/** What logs call a request whose client left before its reply was complete. */
export const CLIENT_LEFT = 499;

const STATUS_OF_KIND: Record<ErrorKind, number> = { usage: 400, input: 422, limit: 413, device: 503, output: 507 };

/** A refusal that only HTTP has. Everything that the command can also say is a `HamtileError`. */
export class Problem extends Error {
  constructor(
    readonly status: number,
    detail: string,
    readonly headers: Record<string, string> = {},
  ) {
    super(detail);
  }
}

export function tryLater(status: 429 | 503, detail: string, seconds: number): Problem {
  return new Problem(status, detail, { 'Retry-After': String(Math.ceil(seconds)) });
}

export function wrongMethod(path: string, method: string, allowed: string[]): Problem {
  return new Problem(405, `${path} takes ${allowed.join(' or ')}, not ${method}.`, { Allow: allowed.join(', ') });
}

/** An RFC 9457 document, with the `kind` of a `HamtileError` as an extension. */
export interface ProblemDocument {
  type: 'about:blank';
  title?: string;
  status: number;
  detail: string;
  kind?: ErrorKind;
  requestId?: string;
}

/** The message of an unexpected error can hold the server's paths, so it goes to the log alone. */
export function describeFailure(kind: ErrorKind | 'internal', message: string): ProblemDocument {
  if (kind !== 'internal') return { ...describe(STATUS_OF_KIND[kind], message), kind };
  return describe(500, 'hamtile failed unexpectedly. The log of the server has the cause under this id.');
}

export function describeError(error: Error): ProblemDocument {
  if (error instanceof Problem) return describe(error.status, error.message);
  return describeFailure(error instanceof HamtileError ? error.kind : 'internal', error.message);
}

export function problemResponse(problem: ProblemDocument, headers: Record<string, string> = {}): Response {
  return new Response(`${JSON.stringify(problem)}\n`, {
    status: problem.status,
    headers: { ...headers, 'Content-Type': PROBLEM_TYPE },
  });
}

function describe(status: number, detail: string): ProblemDocument {
  return { type: 'about:blank', title: STATUS_CODES[status], status, detail };
}
