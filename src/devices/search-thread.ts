// The entry point of a thread that src/search/threads/search-on-threads.ts starts.
import { type MessagePort, parentPort } from 'node:worker_threads';
import { CpuDevice } from '../cpu/cpu-device.js';
import { HamtileError } from '../errors.js';
import { LentDevice } from '../search/threads/lent-device.js';
import type { ThreadJob, ThreadMessage } from '../search/threads/messages.js';
import { searchShare } from '../search/threads/search-share.js';

async function run(job: ThreadJob, port: MessagePort): Promise<void> {
  try {
    const device = job.device.kind === 'cpu' ? new CpuDevice(job.device.limits) : new LentDevice(job.device, port);
    await searchShare(job, device, port);
  } catch (error) {
    const failure =
      error instanceof HamtileError
        ? { kind: error.kind, message: error.message }
        : { message: String((error as Error).stack) };
    port.postMessage({ type: 'failed', ...failure } satisfies ThreadMessage);
  }
}

const port = parentPort;
// The listener keeps the thread alive until it is terminated, so that any other end is a fault.
port?.on('message', () => {});
port?.once('message', (job: ThreadJob) => run(job, port)).postMessage('ready');
