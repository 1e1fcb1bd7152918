import type { Logger } from 'pino';

const LAST_LOG_MILLISECONDS = 1000;

type Stop = (deadline: AbortSignal) => Promise<void>;

/** The first signal drains the service, and a second one cuts that short. `start` is told of one that comes early. */
export async function runUntilSignal(
  drainSeconds: number,
  start: (log: Logger, signalled: AbortSignal) => Promise<Stop>,
): Promise<void> {
  const [first, deadline] = [new AbortController(), new AbortController()];
  const signalled = new Promise((resolve) => first.signal.addEventListener('abort', resolve));
  for (const name of ['SIGINT', 'SIGTERM'])
    process.on(name, () => (first.signal.aborted ? deadline : first).abort(name));
  const log = (await import('./log.js')).createLog();
  const stop = await start(log, first.signal);

  await signalled;
  log.info({ signal: first.signal.reason }, 'draining');
  const timer = setTimeout(() => deadline.abort(), drainSeconds * 1000);
  await stop(deadline.signal);
  clearTimeout(timer);
  log.info('stopped');
  // Log lines that nobody reads would keep the process alive.
  setTimeout(() => process.exit(), LAST_LOG_MILLISECONDS).unref();
}
