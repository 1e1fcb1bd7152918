import { setMaxListeners } from 'node:events';
import type { Logger } from 'pino';
import type { DataFolder } from '../jobs/data-folder.js';
import { EmbeddedQueue } from '../jobs/embedded-queue.js';
import { SharedStore } from '../jobs/fleet/shared-store.js';
import { hasEnded } from '../jobs/job.js';
import { type JobNews, logState } from '../jobs/job-news.js';
import { JobStore } from '../jobs/job-store.js';
import { createLane } from '../jobs/processes/create-lane.js';
import { RequestLanes } from '../jobs/processes/request-lanes.js';
import { type Adapter, lacksHardware, warmUp } from '../jobs/processes/warm-up.js';
import { protocolJob } from '../jobs/protocol-job.js';
import { OPERATIONS } from '../operations/registry.js';
import { PROTOCOLS } from '../protocols/registry.js';
import type { Tokens } from './access/tokens.js';
import { Admission } from './admission.js';
import { Metrics } from './metrics.js';
import type { Services } from './services.js';
import type { Settings } from './settings.js';
import { Uploads } from './uploads.js';

const MIN_DRAFT_SECONDS = 86_400;
const WARM_AGAIN_MILLISECONDS = 5000;

export interface RunningServices extends Services {
  /** Warms a device process, takes up the jobs that an earlier server left, and starts to expire old ones. */
  resume(): Promise<void>;
  /** Refuses new work, and waits for the running jobs. */
  drain(deadline: AbortSignal): Promise<void>;
  close(): Promise<void>;
}

/** The services of a server, whose jobs run in its own processes or, with Redis, on workers. No process starts before `resume`. */
export async function createServices(
  settings: Settings,
  data: DataFolder,
  tokens: Tokens,
  log: Logger,
): Promise<RunningServices> {
  const metrics = new Metrics();
  const [small, large, jobs] = ['small', 'large', 'jobs'].map((lane) =>
    createLane(lane, settings.processes, log, {
      onEnd: ({ cause }) => metrics.restarts.inc({ cause }),
      onRun: (summary) => metrics.recordRun(summary),
    }),
  );
  const limits = {
    maxDecompressedBytes: settings.maxDecompressed,
    maxResultBytes: settings.maxResult,
    maxMemoryBytes: settings.maxMemory,
  };
  const store = new (settings.redis === undefined ? JobStore : SharedStore)(data, settings.keepSeconds);
  const uploads = new Uploads(data.uploads, settings.maxUpload, settings.keepSeconds);
  const admission = new Admission(settings.maxRequests, { heavyWork: () => large.busy + jobs.busy });
  function onState(job: JobNews): void {
    logState(log, job);
    if (hasEnded(job)) metrics.jobsEnded.inc({ operation: job.operation, state: job.state });
  }
  const common = { store, limits, maxSeconds: settings.jobSeconds, onState };
  const fleet =
    settings.redis === undefined
      ? undefined
      : await (await import('../jobs/fleet/redis-queue.js')).RedisQueue.connect(settings.redis, {
          ...common,
          onRun: (summary) => metrics.recordRun(summary),
          log,
        });
  const queue =
    fleet ??
    new EmbeddedQueue({
      ...common,
      lane: jobs,
      mayStart: (inputBytes, runningJobs) => runningJobs + large.busy === 0 || admission.hasMemoryFor(inputBytes),
      onError: (err, { id }) => log.error({ job: id, err }, 'job cannot be recorded, and will be tried again'),
    });
  const loading = Object.entries(OPERATIONS).map(async ([name, load]) => [name, await load()] as const);
  const protocols = Object.entries(PROTOCOLS).map(async ([name, load]) => [name, protocolJob(await load())] as const);
  const stop = new AbortController();
  setMaxListeners(0, stop.signal);
  let adapter: Adapter | undefined;
  let sweeper: NodeJS.Timeout | undefined;

  async function warm(): Promise<void> {
    const found = await Promise.all(small.devices.map(() => small.use(stop.signal, warmUp)));
    adapter = found.find(({ kind }) => kind !== 'hardware') ?? found[0];
    if (settings.requireHardware && adapter.kind !== 'hardware') log.error({ adapter }, lacksHardware(adapter));
    else log.info({ adapter }, 'ready');
  }
  function keepWarming(): void {
    warm().catch((err) => {
      if (admission.draining) return;
      log.error({ err }, 'no device process works yet');
      setTimeout(keepWarming, WARM_AGAIN_MILLISECONDS).unref();
    });
  }
  function sweep(): void {
    const drafts = fleet && data.clearScratch(Math.max(2 * settings.jobSeconds, MIN_DRAFT_SECONDS));
    Promise.all([store.sweep(), uploads.sweep(), drafts]).catch((err) => log.error({ err }, 'expiry failed'));
  }

  return {
    ...{ settings, limits, tokens, store, queue, uploads, admission, metrics, log },
    operations: new Map(await Promise.all(loading)),
    protocols: new Map(await Promise.all(protocols)),
    lanes: new RequestLanes(small, large),
    adapter: () => adapter,
    stopped: stop.signal,
    async resume() {
      keepWarming();
      sweeper = setInterval(sweep, Math.min(600, settings.keepSeconds) * 1000);
      for (const job of await store.sweep()) await queue.add(job);
    },
    async drain(deadline) {
      admission.draining = true;
      await queue.drain(deadline);
      stop.abort();
    },
    async close() {
      clearInterval(sweeper);
      fleet?.close();
      await Promise.all([small, large, jobs].flatMap(({ devices }) => devices.map((device) => device.close())));
    },
  };
}
