// A device process: performs its parent's tasks, one at a time, for as long as the parent lives.
import { getPriority, setPriority } from 'node:os';
import { Worker } from 'node:worker_threads';
import { Devices } from '../../devices/devices.js';
import { HamtileError } from '../../errors.js';
import type { Progress } from '../../progress.js';
import { performTask } from './perform-task.js';
import type { FromProcess, Task, ToProcess } from './task.js';

const PROGRESS_MILLISECONDS = 100;
const IDLE_MILLISECONDS = 1000;

// On a thread of its own, because the main thread can be stuck in a driver or a long loop when the parent dies.
const END_WITH_PARENT = `
  new (require('node:net').Socket)({ fd: 0, writable: false })
    .on('error', () => {})
    .on('close', () => process.kill(process.pid, 'SIGKILL'))
    .resume();
`;

new Worker(END_WITH_PARENT, { eval: true, execArgv: [] });
// Threads take their priority from the one that starts them, so this comes before any driver opens.
if (process.argv[2] === 'low') setPriority(Math.min(19, getPriority() + 5));
// Terminals and service managers signal the whole group. The parent drains, and then ends this process.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => {});

const devices = new Devices();
let stop = new AbortController();
// An idle process allocates nothing, so nothing else would make it give back the memory of its last task.
const collect = setTimeout(() => globalThis.gc?.(), IDLE_MILLISECONDS);

async function answer(task: Task): Promise<FromProcess> {
  stop = new AbortController();
  try {
    const result = await performTask(task, { devices, signal: stop.signal, onProgress: reportProgress() });
    return { type: 'done', result };
  } catch (thrown) {
    const error = thrown instanceof Error ? thrown : new Error(String(thrown));
    const kind = error instanceof HamtileError ? error.kind : undefined;
    return { type: 'failed', kind, message: error.message, stack: error.stack };
  }
}

process.on('message', async (message: ToProcess) => {
  if (message.type === 'cancel') return stop.abort();
  send(await answer(message.task));
  collect.refresh();
});

function send(message: FromProcess): void {
  process.send?.(message);
}

/** Passes on the first report of each stage, and then a few a second. */
function reportProgress(): (progress: Progress) => void {
  const reportedAt = new Map<string, number>();
  return (progress) => {
    const now = performance.now();
    if (now - (reportedAt.get(progress.stage) ?? -Infinity) < PROGRESS_MILLISECONDS) return;
    reportedAt.set(progress.stage, now);
    send({ type: 'progress', progress });
  };
}
