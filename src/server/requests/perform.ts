import { join } from 'node:path';
import { HamtileError } from '../../errors.js';
import type { ResultFormatName } from '../../formats/file-formats.js';
import { removeFolder } from '../../jobs/disk.js';
import type { TaskResult, Work } from '../../jobs/processes/task.js';
import { CLIENT_LEFT, Problem } from '../problem.js';
import type { Exchange, Services } from '../services.js';

/** A result of fewer bytes than this comes back in the device process's message. */
const RESULT_MEMORY_BYTES = 4 * 2 ** 20;

export interface Waiting {
  /** For this request's files. It is made only if one is written, and removed afterwards. */
  folder: string;
  /** Does `work` on a device process, and gives its result only when that is complete. */
  perform(work: Work, inputBytes: number, format: ResultFormatName): Promise<TaskResult>;
}

/** Handles a request whose client waits for the result. Its leaving, or the time limit, stops the work. */
export async function whileClientWaits(
  c: Exchange,
  { settings, store, lanes, limits }: Services,
  handle: (waiting: Waiting) => Promise<Response>,
  wayOut = 'Submit it as a job',
): Promise<Response> {
  const { incoming, outgoing } = c.env;
  const { socket } = incoming;
  const stop = new AbortController();
  const left = (): void => stop.abort(new Problem(CLIENT_LEFT, 'The client left.'));
  const timer = setTimeout(() => {
    const message = `The request ran past this server's limit of ${settings.requestSeconds} s. ${wayOut}.`;
    stop.abort(new HamtileError('limit', message));
    if (!incoming.complete) incoming.destroy();
  }, settings.requestSeconds * 1000);
  if (socket.destroyed) left();
  outgoing.once('close', left);
  const folder = store.data.newScratchPath();
  let leavesNoFile = false;
  try {
    return await handle({
      folder,
      async perform(work, inputBytes, format) {
        const output = { format, path: join(folder, 'result'), memoryBytes: RESULT_MEMORY_BYTES };
        // The connection is silent while the work runs, which is not the client's fault.
        const idleMilliseconds = socket.timeout ?? 0;
        socket.setTimeout(0);
        const result = await lanes
          .perform({ work, output, limits }, inputBytes, stop.signal)
          .finally(() => socket.setTimeout(idleMilliseconds));
        leavesNoFile = work.kind === 'run' && [result, ...work.inputs].every(({ payload }) => 'bytes' in payload);
        return result;
      },
    });
  } finally {
    clearTimeout(timer);
    outgoing.off('close', left);
    // A reply that is being sent holds its file open. What cannot be removed now goes at the next start.
    if (!leavesNoFile) removeFolder(folder).catch(() => {});
  }
}
