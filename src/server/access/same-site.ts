import { BlockList, isIP } from 'node:net';
import type { MiddlewareHandler } from 'hono';
import { Problem } from '../problem.js';
import type { Env } from '../services.js';

const LOOPBACK = new BlockList();
LOOPBACK.addSubnet('127.0.0.0', 8);
LOOPBACK.addAddress('::1', 'ipv6');

export function isLoopback(host: string): boolean {
  if (host === 'localhost' || host === '127.0.0.1') return true;
  const address = host.replace(/^\[(.*)\]$/, '$1');
  const family = isIP(address);
  return family !== 0 && LOOPBACK.check(address, family === 4 ? 'ipv4' : 'ipv6');
}

/**
 * Keeps other sites' pages from using the server through a visitor's browser. A page that points its own name at this
 * machine shows in `Host`; one that calls the server directly shows in `Origin` or `Sec-Fetch-Site`.
 */
export function sameSiteOnly(boundHost: string, allowedHosts: string[]): MiddlewareHandler<Env> {
  const allowed = new Set(allowedHosts.map((host) => URL.parse(`http://${host}`)?.hostname));
  const checksHost = isLoopback(boundHost) || allowed.size > 0;
  return async (c, next) => {
    const { host = 'localhost', origin, 'sec-fetch-site': site } = c.env.incoming.headers;
    const target = URL.parse(`http://${host}`);
    const name = target?.hostname ?? '';
    // An address cannot be pointed elsewhere, and probes and port forwards use one.
    const isSafeAddress = isLoopback(boundHost) ? isLoopback(name) : isLoopback(name) || /^[\d.]+$|^\[/.test(name);
    if (checksHost && !isSafeAddress && !allowed.has(name)) {
      throw new Problem(403, 'This server does not answer to that host name. Use localhost, or see --allow-host.');
    }
    const page = origin === undefined ? undefined : URL.parse(origin);
    const isOwnPage = page != null && (page.host === target?.host || allowed.has(page.hostname));
    const isForeign =
      origin === undefined
        ? c.req.path.startsWith('/v1/') && (site === 'cross-site' || site === 'same-site')
        : !isOwnPage;
    if (isForeign) throw new Problem(403, "Other sites' pages cannot use this server. Open its own page instead.");
    await next();
  };
}
