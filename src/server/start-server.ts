import { once, setMaxListeners } from 'node:events';
import { createServer, type Server } from 'node:http';
import { type AddressInfo, isIPv6 } from 'node:net';
import { getRequestListener } from '@hono/node-server';
import type { Logger } from 'pino';
import { HamtileError } from '../errors.js';
import { DataFolder } from '../jobs/data-folder.js';
import { isLoopback } from './access/same-site.js';
import { Tokens } from './access/tokens.js';
import { createApp } from './app.js';
import { createServices } from './create-services.js';
import { awaitingContinue } from './requests/body.js';
import type { Settings } from './settings.js';

/** A client that sends or takes nothing for this long is cut off. */
const IDLE_MILLISECONDS = 60_000;
const MAX_CONNECTIONS = 4096;

export interface RunningServer {
  url: string;
  /** Drains: work in hand may go on until `deadline`. Jobs that are left stay on disk for the next start. */
  stop(deadline: AbortSignal): Promise<void>;
}

export async function startServer(settings: Settings & { dataDir: string }, log: Logger): Promise<RunningServer> {
  const { host, port } = settings;
  const tokens = await Tokens.load(process.env.HAMTILE_TOKEN, settings.tokenFile);
  if (!isLoopback(host) && !tokens.required && !settings.allowAnonymous) {
    throw new HamtileError(
      'usage',
      `--host ${host} would let anyone who can reach this machine use the server. ` +
        'Set HAMTILE_TOKEN, give --token-file, or accept that with --allow-anonymous.',
    );
  }
  if (settings.allowAnonymous && tokens.required) log.warn('--allow-anonymous has no effect: there are tokens');
  const data = await DataFolder.open(settings.dataDir, settings.redis === undefined ? 'alone' : 'shared');
  const services = await createServices(settings, data, tokens, log);
  const answer = getRequestListener(createApp(services).fetch, { autoCleanupIncoming: false });

  // Node's own limit on a whole request would cut off a long upload. Silence is limited instead.
  const server = createServer({ requestTimeout: 0, headersTimeout: IDLE_MILLISECONDS }, answer);
  server.setTimeout(IDLE_MILLISECONDS);
  server.keepAliveTimeout = IDLE_MILLISECONDS;
  server.maxConnections = MAX_CONNECTIONS;
  server.on('checkContinue', (incoming, outgoing) => {
    awaitingContinue.add(incoming);
    answer(incoming, outgoing);
  });
  await once(server.listen(port, host), 'listening').catch(async (cause: Error) => {
    await services.close();
    const message = `Cannot listen on ${host} port ${port} (${cause.message}). Choose another --port or --host.`;
    throw new HamtileError('output', message, { cause });
  });
  server.on('error', (err) => log.error({ err }, 'a connection could not be accepted'));

  async function stop(deadline: AbortSignal): Promise<void> {
    setMaxListeners(0, deadline);
    await services.drain(deadline);
    await closeConnections(server, deadline);
    await services.close();
  }
  await services.resume().catch(async (error) => {
    await stop(AbortSignal.abort());
    throw error;
  });
  const url = `http://${isIPv6(host) ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`;
  log.info({ url, dataDir: data.root, authentication: tokens.required }, 'listening');
  return { url, stop };
}

async function closeConnections(server: Server, deadline: AbortSignal): Promise<void> {
  // A kept-alive connection stays open after its reply, and nothing announces that it has become idle.
  const timer = setInterval(
    () => (deadline.aborted ? server.closeAllConnections() : server.closeIdleConnections()),
    25,
  );
  await new Promise((resolve) => server.close(resolve));
  clearInterval(timer);
}
