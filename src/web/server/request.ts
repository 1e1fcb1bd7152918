import { askForToken, authorization } from './token.js';

export const UNREACHABLE = 'The server cannot be reached. Check that it is running, then try again.';

/** An answer that is not a success. */
export class Refusal extends Error {
  constructor(
    readonly status: number,
    body: string,
  ) {
    super(detailOf(status, body));
  }
}

/** A proxy in between may answer with something other than a problem document. */
function detailOf(status: number, body: string): string {
  try {
    const { detail, requestId } = JSON.parse(body);
    if (typeof detail === 'string') return status === 500 ? `${detail} (${requestId})` : detail;
  } catch {}
  return `The server answered with status ${status}. Try again, or tell whoever runs it.`;
}

/** Gives a successful response, asking for a token as often as the server wants one. */
export async function request(path: string, init: RequestInit = {}): Promise<Response> {
  for (;;) {
    const headers = { ...init.headers, ...authorization() };
    // Results are large and private, so they stay out of the browser's cache.
    const response = await fetch(path, { ...init, headers, cache: 'no-store' }).catch((cause) => {
      init.signal?.throwIfAborted();
      throw new Error(UNREACHABLE, { cause });
    });
    if (response.ok) return response;
    const body = await response.text();
    if (response.status !== 401) throw new Refusal(response.status, body);
    await askForToken();
  }
}

export async function requestJson<Reply>(path: string, init?: RequestInit): Promise<Reply> {
  return (await request(path, init)).json();
}

/** What has expired or gone already counts as deleted. */
export async function deleteFromServer(path: string): Promise<void> {
  await request(path, { method: 'DELETE', headers: { 'Tus-Resumable': '1.0.0' } }).catch((error) => {
    if (!(error instanceof Refusal && [404, 410].includes(error.status))) throw error;
  });
}
