import type { IncomingMessage } from 'node:http';
import type { MiddlewareHandler } from 'hono';
import { HamtileError } from '../../errors.js';
import { formatBytes } from '../../sequences/memory.js';
import { CLIENT_LEFT, Problem } from '../problem.js';
import type { Env, Exchange } from '../services.js';

/** How long a refused client may go on sending before its connection is cut. */
const DISCARD_MILLISECONDS = 30_000;

/** Requests whose client waits for "100 Continue". It is sent only when the body is wanted. */
export const awaitingContinue = new WeakSet<IncomingMessage>();

export function declaredBytes({ env }: Exchange): number {
  return Number(env.incoming.headers['content-length'] ?? 0);
}

/** Nothing here decodes a body. `readable` are the codings that the body's reader finds for itself. */
export function requireContentCoding({ env }: Exchange, readable: string[]): void {
  const coding = env.incoming.headers['content-encoding']?.toLowerCase() || 'identity';
  if (coding === 'identity' || readable.includes(coding)) return;
  throw new Problem(415, `This body cannot have the Content-Encoding "${coding}". Compress the file itself instead.`, {
    'Accept-Encoding': [...readable, 'identity'].join(', '),
  });
}

/** The body's bytes, counted as they come. Leaving early keeps the connection, so that the reply still arrives. */
export async function* readBody(c: Exchange, maxBytes: number): AsyncGenerator<Buffer> {
  const { incoming, outgoing } = c.env;
  const tooLarge = (): HamtileError => {
    const limit = formatBytes(maxBytes);
    return new HamtileError(
      'limit',
      `The body is past this server's limit of ${limit}. Compress it, or use an upload.`,
    );
  };
  if (declaredBytes(c) > maxBytes) throw tooLarge();
  if (awaitingContinue.delete(incoming)) outgoing.writeContinue();
  let size = 0;
  try {
    for await (const chunk of incoming.iterator({ destroyOnReturn: false })) {
      size += chunk.length;
      if (size > maxBytes) break;
      yield chunk;
    }
  } catch {
    throw new Problem(CLIENT_LEFT, 'The connection ended before the body did.');
  }
  if (size > maxBytes) throw tooLarge();
}

/**
 * Many clients read no reply until they have sent their whole body, and closing on them would turn a clear refusal
 * into a broken pipe. So a refusal is sent at once, and stays open while the rest of the body is thrown away.
 */
export const discardUnreadBody: MiddlewareHandler<Env> = async (c, next) => {
  await next();
  const { incoming } = c.env;
  const hasBody = declaredBytes(c) > 0 || incoming.headers['transfer-encoding'] !== undefined;
  if (!hasBody || incoming.readableEnded || incoming.destroyed || awaitingContinue.has(incoming)) return;
  incoming.on('readable', () => {
    while (incoming.read() !== null);
  });
  if (incoming.complete || c.res.ok) return;
  const timer = setTimeout(() => incoming.destroy(), DISCARD_MILLISECONDS).unref();
  const { socket } = incoming;
  const discarded = new Promise<void>((resolve) => {
    const done = (): void => {
      clearTimeout(timer);
      socket.off('close', done);
      resolve();
    };
    incoming.once('end', done);
    socket.once('close', done);
  });
  const { status, headers } = c.res;
  const bytes = new Uint8Array(await c.res.arrayBuffer());
  async function* held(): AsyncGenerator<Uint8Array> {
    yield bytes;
    await discarded;
  }
  c.res = new Response(ReadableStream.from(held()), { status, headers });
  c.res.headers.set('Content-Length', String(bytes.length));
};
