import { Hono } from 'hono';
import { lacksHardware } from '../../jobs/processes/warm-up.js';
import { availableMemory } from '../../sequences/memory.js';
import { tryLater } from '../problem.js';
import type { Env, Services } from '../services.js';

export function statusRoutes({ admission, adapter, metrics, queue, lanes, settings }: Services): Hono<Env> {
  return new Hono<Env>()
    .get('/healthz', (c) => c.json({ status: 'ok' }))
    .get('/readyz', (c) => {
      admission.requireOpen();
      const found = adapter();
      if (!found) throw tryLater(503, 'No device process is ready yet.', 1);
      if (settings.requireHardware && found.kind !== 'hardware') throw tryLater(503, lacksHardware(found), 60);
      return c.json({ status: 'ready', adapter: found });
    })
    .get('/metrics', async (c) => {
      const { queued, running } = await queue.counts();
      metrics.queued.set({ lane: 'jobs' }, queued);
      metrics.running.set({ lane: 'jobs' }, running);
      for (const lane of ['small', 'large'] as const) {
        metrics.queued.set({ lane }, lanes[lane].waiting);
        metrics.running.set({ lane }, lanes[lane].busy);
      }
      const found = adapter();
      if (found) metrics.adapter.set(found, 1);
      metrics.residentBytes.set(process.memoryUsage.rss());
      metrics.availableBytes.set(availableMemory());
      return c.body(await metrics.registry.metrics(), 200, { 'Content-Type': metrics.registry.contentType });
    });
}
