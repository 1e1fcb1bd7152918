import { randomUUID } from 'node:crypto';
import type { MiddlewareHandler } from 'hono';
import { matchedRoutes } from 'hono/route';
import { CLIENT_LEFT } from './problem.js';
import type { Env, Services } from './services.js';

const PROBES = ['/healthz', '/readyz', '/metrics'];

/** Gives a request its id, and logs and counts it once its reply has ended. Headers and queries are never logged. */
export function observe({ log, metrics }: Services): MiddlewareHandler<Env> {
  return async (c, next) => {
    const { incoming, outgoing } = c.env;
    const startedAt = performance.now();
    const given = incoming.headers['x-request-id'];
    const requestId = typeof given === 'string' && /^[\w.=-]{1,128}$/.test(given) ? given : randomUUID();
    const client = incoming.socket.remoteAddress;
    c.set('requestId', requestId);
    outgoing.setHeader('X-Request-Id', requestId).setHeader('X-Content-Type-Options', 'nosniff');
    outgoing.once('close', () => {
      const { method, path } = c.req;
      const status = outgoing.writableFinished ? outgoing.statusCode : CLIENT_LEFT;
      const route = matchedRoutes(c).find((matched) => !matched.path.endsWith('*'))?.path ?? 'other';
      const milliseconds = Math.round((performance.now() - startedAt) * 10) / 10;
      metrics.requests.inc({ method, route, status });
      metrics.requestSeconds.observe({ route }, milliseconds / 1000);
      const entry = { requestId, method, path, status, milliseconds, client, owner: c.get('owner') };
      log[status === 200 && PROBES.includes(path) ? 'debug' : 'info'](entry, 'request');
    });
    await next();
  };
}
