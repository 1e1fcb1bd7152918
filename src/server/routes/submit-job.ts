import type { Hash } from 'node:crypto';
import { createHash } from 'node:crypto';
import { HamtileError } from '../../errors.js';
import { removeFolder, requireDiskSpace } from '../../jobs/disk.js';
import type { Job } from '../../jobs/job.js';
import { newJobId } from '../../jobs/job-store.js';
import { toInputs } from '../../jobs/processes/task-sources.js';
import type { ProtocolJob } from '../../jobs/protocol-job.js';
import type { AnyOperation } from '../../operations/operation.js';
import { describeJob } from '../job-document.js';
import { Problem, tryLater } from '../problem.js';
import type { Received } from '../requests/receive.js';
import { gatherInputs, receive } from '../requests/receive.js';
import type { Exchange, Services } from '../services.js';

const MAX_KEY_LENGTH = 255;

/** Answers 202 only once the job and its inputs are safe on disk. */
export async function submitJob(
  c: Exchange,
  services: Services,
  operation: AnyOperation | ProtocolJob,
): Promise<Response> {
  const { store, queue, settings, admission, log } = services;
  const { owner, requestId } = c.var;
  const key = c.req.header('Idempotency-Key');
  if (key !== undefined && (key === '' || key.length > MAX_KEY_LENGTH)) {
    throw new HamtileError('usage', `Idempotency-Key must have 1 to ${MAX_KEY_LENGTH} characters.`);
  }
  const id = newJobId(owner, key);
  const earlier = key === undefined ? undefined : await store.read({ owner, id });
  // Submissions in hand count too, this one among them, or a burst of them would all see the same room.
  if (!earlier && (await queue.counts()).queued + admission.inFlight.job > settings.maxJobs) {
    throw tryLater(429, `The queue is full, at ${settings.maxJobs} jobs. Try again when some have ended.`, 10);
  }

  const folder = store.data.newScratchPath();
  try {
    const hash = key === undefined ? undefined : createHash('sha256').update(operation.name);
    const received = await receive(c, services, operation, folder, hash);
    const fingerprint = hash && digestOf(received, hash);
    let job: Job | undefined;
    if (!earlier) {
      const inputs = await gatherInputs(c, services, received);
      if ('check' in operation) await operation.check(toInputs(inputs, services.limits), received.options);
      await requireDiskSpace(store.data.root, 0, 'result');
      const { options, format } = received;
      job = await store.create({ owner, id, operation: operation.name, options, format, fingerprint }, inputs);
    }
    if (job) {
      log.info({ requestId, job: id, owner, operation: operation.name }, 'job accepted');
      await queue.add(job);
    } else {
      job = await store.read({ owner, id });
      if (!job)
        throw new Problem(409, 'The job of this Idempotency-Key has just been removed. Send the request again.');
      if (job.fingerprint !== fingerprint) {
        throw new Problem(422, 'This Idempotency-Key was used for a different request. Use a new key for each job.');
      }
      c.header('Idempotent-Replayed', 'true');
    }
    return c.json(await describeJob(job, services), 202, { Location: `/v1/jobs/${id}` });
  } finally {
    await removeFolder(folder);
  }
}

function digestOf({ options, format, uploads }: Received, bodyHash: Hash): string {
  const request = JSON.stringify([Object.entries(options).sort(), format, uploads, bodyHash.digest('hex')]);
  return createHash('sha256').update(request).digest('hex');
}
