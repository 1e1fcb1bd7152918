import { once } from 'node:events';
import { setTimeout as delay } from 'node:timers/promises';
import { FlowProducer, Worker } from 'bullmq';
import type { Logger } from 'pino';
import { HamtileError } from '../../errors.js';
import { DataFolder } from '../data-folder.js';
import { createLane } from '../processes/create-lane.js';
import { lacksHardware, warmUp } from '../processes/warm-up.js';
import { connectRedis } from './connect-redis.js';
import { Link, PREFIX } from './link.js';
import { queueNameOf } from './queue-name.js';
import { SharedStore } from './shared-store.js';
import type { Ticket } from './ticket.js';
import { TicketRunner } from './ticket-runner.js';
import type { WorkerSettings } from './worker-settings.js';

/** A dead worker's ticket is queued again once its lock has run out, and two checks have come by. */
const LOCK_MILLISECONDS = 10_000;
const STALLED_CHECK_MILLISECONDS = 5000;
const RETRY_MILLISECONDS = 500;
/** How long a worker that is past its deadline waits for Redis to take its tickets back. */
const HAND_BACK_MILLISECONDS = 3000;
/** Expiry is the server's business. */
const KEEP_SECONDS = 1e10;

/** Takes tickets until the returned function is called, which lets those in hand go on until `deadline`. */
export async function startWorker(
  settings: WorkerSettings,
  log: Logger,
  signalled: AbortSignal,
): Promise<(deadline: AbortSignal) => Promise<void>> {
  const data = await DataFolder.open(settings.dataDir, 'shared');
  const redis = await connectRedis(settings.redis, log);
  const lane = createLane('jobs', settings.processes, log);
  async function release(): Promise<void> {
    redis.disconnect();
    await Promise.all(lane.devices.map((device) => device.close()));
  }
  async function prepare() {
    const adapters = await Promise.all(lane.devices.map(warmUp));
    const software = adapters.find(({ kind }) => kind !== 'hardware');
    if (settings.requireHardware && software) throw new HamtileError('device', lacksHardware(software));
    return { adapters, queueName: await waitForServer(data, log, signalled) };
  }
  const { adapters, queueName } = await prepare().catch(async (error) => {
    await release();
    throw error;
  });
  if (queueName === undefined) return release;

  const link = new Link(redis, queueName);
  const flows = new FlowProducer({ connection: redis, prefix: PREFIX }).on('error', () => {});
  const store = new SharedStore(data, KEEP_SECONDS);
  const runner = new TicketRunner({ store, lane, link, flows, maxMemoryBytes: settings.maxMemory, log });
  await link.listen((message) => runner.hear(message));
  // BullMQ's commands wait for Redis, however long it is away.
  const patient = {
    lazyConnect: false,
    enableOfflineQueue: true,
    maxRetriesPerRequest: null,
    commandTimeout: undefined,
  };
  const connection = redis.duplicate(patient).on('error', () => {});
  const worker = new Worker<Ticket>(queueName, (ticket, token) => runner.process(ticket, token), {
    connection,
    prefix: PREFIX,
    concurrency: lane.devices.length,
    lockDuration: LOCK_MILLISECONDS,
    stalledInterval: STALLED_CHECK_MILLISECONDS,
    // The runner counts deaths, so that it can record why the job failed.
    maxStalledCount: Number.MAX_SAFE_INTEGER,
    runRetryDelay: RETRY_MILLISECONDS,
  });
  worker.on('error', (err) => log[redis.status === 'ready' ? 'warn' : 'debug']({ reason: err.message }, 'queue error'));
  worker.on('failed', (ticket, err) => log.error({ job: ticket?.data.id, err }, 'job will be tried again'));
  log.info({ adapters, dataDir: data.root, queue: queueName }, 'ready');

  return async (deadline) => {
    const overdue = (deadline.aborted ? Promise.resolve() : once(deadline, 'abort')).then(() => {
      runner.leave();
      return delay(HAND_BACK_MILLISECONDS, undefined, { ref: false });
    });
    await Promise.race([worker.close(), overdue]);
    connection.disconnect();
    link.close();
    await release();
  };
}

/** Gives the name of the queue, or nothing if the worker is stopped first. */
async function waitForServer(data: DataFolder, log: Logger, signalled: AbortSignal): Promise<string | undefined> {
  for (let tries = 0; !signalled.aborted; tries++) {
    const name = await queueNameOf(data, false);
    if (name !== undefined) return name;
    if (tries === 0) log.warn({ dataDir: data.root }, 'waiting for a server with --redis to use this --data-dir');
    await delay(RETRY_MILLISECONDS);
  }
  return undefined;
}
