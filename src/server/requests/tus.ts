// The rules of tus 1.0 that @tus/server leaves out, or answers with another status than the protocol's.

import type { MiddlewareHandler } from 'hono';
import { Problem, wrongMethod } from '../problem.js';
import type { Env, Exchange } from '../services.js';
import { requireContentCoding } from './body.js';

export const TUS_VERSION = '1.0.0';
export const TUS_BODY_TYPE = 'application/offset+octet-stream';

const OWN_HEADERS = /^(tus-resumable|upload-.*|content-length|content-type)$/;

/** Every reply has these, even a refusal that comes before the route. */
export const addTusHeaders: MiddlewareHandler<Env> = (c, next) => {
  c.env.outgoing.setHeader('Tus-Resumable', TUS_VERSION).setHeader('Cache-Control', 'no-store');
  return next();
};

/** The request's method and headers as the library is to see them. `methods` are those that its path takes. */
export function readTusRequest(c: Exchange, methods: string[]): { method: string; headers: Headers } {
  const method = c.req.header('X-HTTP-Method-Override')?.toUpperCase() ?? c.req.method;
  if (!methods.includes(method)) throw wrongMethod(c.req.path, method, methods);
  // The library would refuse an empty Upload-Metadata, and the X-Forwarded-Proto of a chain of proxies.
  const headers = new Headers([...c.req.raw.headers].filter(([name, value]) => OWN_HEADERS.test(name) && value !== ''));
  if (method !== 'OPTIONS' && headers.get('Tus-Resumable') !== TUS_VERSION) {
    throw new Problem(412, `Uploads use the tus protocol. Send "Tus-Resumable: ${TUS_VERSION}".`, {
      'Tus-Version': TUS_VERSION,
    });
  }
  requireContentCoding(c, []);
  if (method !== 'PATCH') return { method, headers };
  if (headers.get('Content-Type') !== TUS_BODY_TYPE) {
    throw new Problem(415, `Send the bytes with "Content-Type: ${TUS_BODY_TYPE}".`, { 'Accept-Patch': TUS_BODY_TYPE });
  }
  if (!headers.has('Upload-Offset')) throw new Problem(400, 'Upload-Offset is missing. HEAD tells where to go on.');
  return { method, headers };
}
