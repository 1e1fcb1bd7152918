import { Hono } from 'hono';
import * as v from 'valibot';
import { HamtileError } from '../../errors.js';
import { unlessMissing } from '../../jobs/disk.js';
import { JOB_STATES, type Job } from '../../jobs/job.js';
import { choice, integer, text } from '../../operations/options/option.js';
import { parseOptions } from '../../operations/options/parse-options.js';
import { describeJob } from '../job-document.js';
import { Problem } from '../problem.js';
import type { Env, Exchange, Services } from '../services.js';
import { streamJobEvents } from './job-events.js';
import { sendJobResult } from './job-result.js';
import { submitJob } from './submit-job.js';

export const listOptions = v.strictObject({
  limit: v.optional(integer({ description: 'Jobs to a page.' }, 1, 500), 50),
  cursor: v.optional(
    v.pipe(text({ description: 'The `next` of the page before.' }), v.regex(/^\d+-[0-9a-f]+$/, "Use a page's next.")),
  ),
  state: v.optional(choice({ description: 'Only jobs in this state.' }, JOB_STATES)),
});

export function jobRoutes(services: Services): Hono<Env> {
  const { store, queue, admission, operations, protocols } = services;
  const routes = new Hono<Env>();

  /** Another owner's job is as absent as one that never was. */
  async function find(c: Exchange): Promise<Job> {
    const job = await store.read({ owner: c.var.owner, id: c.req.param('id') ?? '' });
    if (job) return job;
    throw new Problem(404, 'There is no such job. It may have expired or been deleted.');
  }

  for (const [name, operation] of [...operations, ...protocols]) {
    routes.post(`/v1/jobs/${name}`, (c) => admission.admit('job', () => submitJob(c, services, operation)));
  }
  return routes
    .get('/v1/jobs', async (c) => {
      const { jobs, next } = await store.list(c.var.owner, parseOptions(listOptions, c.req.query()));
      return c.json({ jobs: await Promise.all(jobs.map((job) => describeJob(job, services))), next: next ?? null });
    })
    .get('/v1/jobs/:id', async (c) => c.json(await describeJob(await find(c), services)))
    .get('/v1/jobs/:id/events', async (c) => streamJobEvents(c, services, await find(c)))
    .get('/v1/jobs/:id/result', async (c) => sendJobResult(c, services, await find(c)))
    .post('/v1/jobs/:id/cancel', async (c) => {
      await queue.cancel(await find(c));
      return c.json(await describeJob(await find(c), services));
    })
    .delete('/v1/jobs/:id', async (c) => {
      const job = await find(c);
      await queue.cancel(job).catch((error) => {
        // Deleting is the way out of a full disk, so it goes on where the cancellation cannot be recorded.
        if (!(error instanceof HamtileError && error.kind === 'output')) unlessMissing(error);
      });
      await store.remove(job);
      return c.body(null, 204);
    });
}
