import type { HttpBindings } from '@hono/node-server';
import type { Context } from 'hono';
import type { Logger } from 'pino';
import type { JobQueue } from '../jobs/job-queue.js';
import type { JobStore } from '../jobs/job-store.js';
import type { RequestLanes } from '../jobs/processes/request-lanes.js';
import type { TaskLimits } from '../jobs/processes/task.js';
import type { Adapter } from '../jobs/processes/warm-up.js';
import type { ProtocolJob } from '../jobs/protocol-job.js';
import type { AnyOperation } from '../operations/operation.js';
import type { Tokens } from './access/tokens.js';
import type { Admission } from './admission.js';
import type { Metrics } from './metrics.js';
import type { Settings } from './settings.js';
import type { Uploads } from './uploads.js';

/** What the routes work with. */
export interface Services {
  settings: Settings;
  limits: TaskLimits;
  operations: Map<string, AnyOperation>;
  /** These run only as jobs. */
  protocols: Map<string, ProtocolJob>;
  tokens: Tokens;
  store: JobStore;
  queue: JobQueue;
  uploads: Uploads;
  lanes: RequestLanes;
  admission: Admission;
  metrics: Metrics;
  log: Logger;
  /** What the device processes compute on, once one of them has shown that it works. */
  adapter(): Adapter | undefined;
  /** Aborted when the server has drained, which ends the event streams. */
  stopped: AbortSignal;
}

export interface Env {
  Bindings: HttpBindings;
  /** `owner` names the folders of the caller's jobs and uploads. */
  Variables: { requestId: string; owner: string };
}

export type Exchange = Context<Env>;
