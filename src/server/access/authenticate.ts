import type { MiddlewareHandler } from 'hono';
import { Problem, tryLater } from '../problem.js';
import type { Env } from '../services.js';
import { RateLimit } from './rate-limit.js';
import { ANYONE, type Tokens } from './tokens.js';

/** Sets `owner`, and holds each token, or each address without a valid one, to `perSecond` requests. */
export function authenticate(tokens: Tokens, perSecond: number): MiddlewareHandler<Env> {
  const rate = new RateLimit(perSecond);
  return async (c, next) => {
    const { headers, socket } = c.env.incoming;
    const token = /^Bearer +(\S+)$/i.exec(headers.authorization ?? '')?.[1];
    const owner = token === undefined ? undefined : tokens.ownerOf(token);
    const wait = rate.take(owner ?? socket.remoteAddress ?? '');
    if (wait > 0) throw tryLater(429, `This server allows ${perSecond} requests a second. Slow down.`, wait);
    if (tokens.required && owner === undefined) {
      const fault = token === undefined ? 'This server needs a token' : 'This server does not know that token';
      throw new Problem(401, `${fault}. Send "Authorization: Bearer TOKEN", or set HAMTILE_TOKEN for the command.`, {
        'WWW-Authenticate': `Bearer realm="hamtile"${token === undefined ? '' : ', error="invalid_token"'}`,
      });
    }
    c.set('owner', owner ?? ANYONE);
    await next();
  };
}
