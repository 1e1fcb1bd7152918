import { setTimeout as delay } from 'node:timers/promises';
import { HamtileError } from '../../errors.js';
import type { ProblemDocument } from '../../server/problem.js';

/** How long to keep trying a server that is restarting or busy. */
const PATIENCE_MILLISECONDS = 120_000;
const RETRY_SECONDS = 0.5;

/** A failure that may pass: the network's, or the server's "not now". */
export class Setback extends Error {
  constructor(
    message: string,
    readonly seconds = RETRY_SECONDS,
  ) {
    super(message);
  }
}

export function networkSetback(error: unknown): Setback {
  const { cause, message } = error as Error & { cause?: NodeJS.ErrnoException };
  return new Setback(cause?.message || cause?.code || message);
}

/** The start of every URL on the server that `--server` names. A bare word is more likely a slip than a host. */
export function serverUrl(address: string): string {
  const whole = /^[^/]+:\d+(\/|$)/.test(address) ? `http://${address}` : address;
  // The URL parser would mend too much: missing slashes, blanks and backslashes.
  const url = /^https?:\/\/(?!\/)[^\s\\?#]+$/i.test(whole) ? URL.parse(whole) : null;
  if (url && !url.username && !url.password) return url.origin + url.pathname.replace(/\/+$/, '');
  const forms = 'a URL such as http://host:8080, or HOST:PORT';
  throw new HamtileError('usage', `--server takes ${forms}. A token goes in HAMTILE_TOKEN.`);
}

/** Requests to one hamtile server, with the token in HAMTILE_TOKEN. */
export class Connection {
  readonly url: string;
  readonly #headers: Record<string, string> = {};
  #hasAnswered = false;

  constructor(address: string) {
    this.url = serverUrl(address);
    const token = process.env.HAMTILE_TOKEN?.trim();
    // fetch would quote a value that cannot be a header.
    if (token && /[^!-~]/.test(token)) throw new HamtileError('usage', 'HAMTILE_TOKEN holds more than a token.');
    if (token) this.#headers.Authorization = `Bearer ${token}`;
  }

  /** One try. Anything but success is thrown, as a `Setback` where another try may help. */
  async send(method: string, path: string, init: RequestInit & { headers?: object } = {}): Promise<Response> {
    const headers = { ...this.#headers, ...init.headers };
    const response = await fetch(this.url + path, { ...init, method, headers }).catch((error) => {
      // fetch waits five minutes for a reply. The server drops a conversion when its client leaves, so no try would end.
      if (error.cause?.code === 'UND_ERR_HEADERS_TIMEOUT' && path.includes('/result')) {
        const way = 'Write it to a .arrows file, which the server need not convert, and use hamtile convert on that';
        throw new HamtileError('limit', `${this.url}: the result was not ready to download in five minutes. ${way}.`);
      }
      throw networkSetback(error);
    });
    if (response.ok) {
      this.#hasAnswered = true;
      return response;
    }
    const problem = (await response.json().catch(() => undefined)) as Partial<ProblemDocument> | undefined;
    const detail = problem?.detail ?? `it answered ${response.status} ${response.statusText}. Is it a hamtile server?`;
    if (problem?.kind && problem.kind !== 'device') throw new HamtileError(problem.kind, detail);
    if (![429, 502, 503, 504].includes(response.status)) throw new HamtileError('input', `${this.url}: ${detail}`);
    this.#hasAnswered = true;
    throw new Setback(detail, Number(response.headers.get('Retry-After')) || undefined);
  }

  /** Repeats `attempt` through setbacks. A server that has never answered is not waited for. */
  async persist<Value>(attempt: (isRepeat: boolean) => Promise<Value>): Promise<Value> {
    let troubleSince: number | undefined;
    let failedAt = 0;
    for (;;) {
      try {
        return await attempt(troubleSince !== undefined);
      } catch (error) {
        if (!(error instanceof Setback)) throw error;
        // An attempt that lasted, such as following a long job, was no part of the trouble before it.
        if (troubleSince === undefined || Date.now() - failedAt > PATIENCE_MILLISECONDS) troubleSince = Date.now();
        failedAt = Date.now();
        if (!this.#hasAnswered || failedAt - troubleSince > PATIENCE_MILLISECONDS) {
          throw new HamtileError('input', `${this.url}: no service (${error.message}). Check --server, or try later.`);
        }
        await delay(error.seconds * 1000);
      }
    }
  }
}
