import { Worker } from 'node:worker_threads';
import { entryPath } from '../../entry-path.js';
import { HamtileError } from '../../errors.js';
import { inSharedMemory } from '../../sequences/arrays.js';
import { trimHeap } from '../../sequences/pages.js';
import type { Device } from '../device.js';
import { Forest } from '../forest.js';
import type { HostSearchSettings } from '../host-search.js';
import type { Plan } from '../plan.js';
import type { Visit } from '../sink.js';
import { describeDevice } from './lent-device.js';
import { Mailbox } from './mailbox.js';
import type { HitsReply, ThreadJob, ThreadMessage } from './messages.js';
import { withSharedBlocks } from './shared-blocks.js';

/** The `threadId` of a thread that has ended. */
const ENDED = -1;

/**
 * Runs plans as `HostSearch` does, with `count` threads that make the buckets. This thread only runs the adapter and
 * visits pairs. False, with nothing done, where the system refuses the threads.
 */
export async function searchOnThreads(
  plans: Plan[],
  device: Device,
  settings: HostSearchSettings,
  count: number,
): Promise<boolean> {
  const { rules, isOneSet, sink } = settings;
  const workers: Worker[] = [];
  try {
    const started = Promise.all(Array.from({ length: count }, () => start(workers))).then(
      () => true,
      () => false,
    );
    const parents = sink instanceof Forest ? sink.share() : undefined;
    const common = { plans: withSharedBlocks(plans), rules, isOneSet, parents, device: describeDevice(device, plans) };
    const claimed = inSharedMemory(new Int32Array(1));
    trimHeap();
    if (!(await started) || workers.some(({ threadId }) => threadId === ENDED)) return false;
    await Promise.all(
      workers.map((worker, index) => {
        const job = { ...common, index, count, claimed, unvisited: inSharedMemory(new Int32Array(1)) };
        return serve(worker, job, device, settings);
      }),
    );
    return true;
  } finally {
    // The next stage allocates as much as the threads have, so they must be gone. After a failure they may have sent
    // more, which is not to reach the device or the caller.
    await Promise.all(workers.map((worker) => worker.removeAllListeners('message').terminate()));
  }
}

async function start(workers: Worker[]): Promise<void> {
  const worker = new Worker(entryPath('search-thread'), {
    execArgv: [],
    resourceLimits: { maxYoungGenerationSizeMb: 3 },
  });
  workers.push(worker.on('error', () => {}));
  await new Promise((resolve, reject) => worker.once('message', resolve).once('exit', reject));
}

/** Answers one thread until it is done. */
function serve(
  worker: Worker,
  job: ThreadJob,
  device: Device,
  { sink, usage, onWork }: HostSearchSettings,
): Promise<void> {
  const mailbox = new Mailbox<Int32Array>(new Int32Array(0));
  /** Returns whether the thread is done. */
  async function answer(message: ThreadMessage): Promise<boolean> {
    switch (message.type) {
      case 'tiles': {
        const reply: HitsReply = { records: mailbox.clear().add([]) };
        const keep = (records: Int32Array): void => {
          reply.records = mailbox.add(records);
        };
        await device.findHits(message.input, job.rules.distance, [message.tiles], keep, usage);
        worker.postMessage(reply);
        return false;
      }
      case 'pairs':
        if (!(sink instanceof Forest)) visitAll(message.pairs, sink);
        Atomics.sub(job.unvisited, 0, 1);
        Atomics.notify(job.unvisited, 0);
        return false;
      case 'work':
        onWork(message.nanoseconds, message.tiles);
        return false;
      case 'done':
        usage.comparisons += message.usage.comparisons;
        usage.seconds += message.usage.seconds / job.count;
        return true;
      case 'failed':
        throw message.kind ? new HamtileError(message.kind, message.message) : new Error(message.message);
    }
  }
  return new Promise((resolve, reject) => {
    worker.on('message', (message: ThreadMessage) => answer(message).then((isDone) => isDone && resolve(), reject));
    worker.on('error', reject).on('exit', () => reject(new Error('A search thread ended before its work was done.')));
    worker.postMessage(job);
  });
}

function visitAll(pairs: Uint32Array, visit: Visit): void {
  for (let at = 0; at < pairs.length; at += 2) visit(pairs[at], pairs[at + 1]);
}
