import { streamSSE } from 'hono/streaming';
import { hasEnded, type Job } from '../../jobs/job.js';
import { describeJob } from '../job-document.js';
import type { Exchange, Services } from '../services.js';

/** Proxies, and this server, drop a connection that stays silent. */
const HEARTBEAT_MILLISECONDS = 15_000;

/** Sends the job now and after each change, until it has ended. A slow reader misses steps, never the last one. */
export function streamJobEvents(c: Exchange, services: Services, first: Job): Response {
  const { store, queue, stopped, log } = services;
  if (c.req.method === 'HEAD') return c.body(null, 200, { 'Content-Type': 'text/event-stream' });
  c.header('X-Accel-Buffering', 'no');
  return streamSSE(c, async (stream) => {
    let changed = false;
    let wake = (): void => {};
    const notice = (): void => {
      changed = true;
      wake();
    };
    const unwatch = queue.watch(first, notice);
    const heartbeat = setInterval(notice, HEARTBEAT_MILLISECONDS);
    stopped.addEventListener('abort', notice);
    stream.onAbort(notice);
    try {
      let sent = '';
      while (!stream.aborted) {
        changed = false;
        const job = (await store.read(first)) ?? { ...first, state: 'cancelled' };
        const data = JSON.stringify(await describeJob(job, services));
        await (data === sent ? stream.write(':\n\n') : stream.writeSSE({ data }));
        sent = data;
        if (hasEnded(job) || (stopped.aborted && !changed)) return;
        if (changed) continue;
        await new Promise<void>((resolve) => {
          wake = resolve;
        });
      }
    } catch (err) {
      log.error({ requestId: c.var.requestId, err }, 'event stream failed');
    } finally {
      unwatch();
      clearInterval(heartbeat);
      stopped.removeEventListener('abort', notice);
    }
  });
}
