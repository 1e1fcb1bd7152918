import { rm } from 'node:fs/promises';
import type { DeviceProcess } from './device-process.js';
import type { Lane } from './lane.js';
import type { Task, TaskResult } from './task.js';
import { warmUp } from './warm-up.js';

/** Input of fewer bytes than this never touches the disk, and has a lane to itself. */
export const SMALL_BYTES = 2 ** 20;
/** A small input can still be long work. After this long it makes way for those behind it. */
const TURN_MILLISECONDS = 1000;

const TURN_OVER = Symbol('turn over');

/** Runs the tasks that a client is waiting for. */
export class RequestLanes {
  constructor(
    readonly small: Lane,
    readonly large: Lane,
  ) {}

  async perform(task: Task, inputBytes: number, signal: AbortSignal): Promise<TaskResult> {
    if (inputBytes < SMALL_BYTES) {
      try {
        return await this.small.use(signal, (device) => this.#takeTurn(device, task, signal));
      } catch (error) {
        if (error !== TURN_OVER) throw error;
        await rm(task.output.path, { force: true });
      }
    }
    return this.large.use(signal, (device) => device.performTwiceAtMost(task, signal));
  }

  async #takeTurn(device: DeviceProcess, task: Task, signal: AbortSignal): Promise<TaskResult> {
    // On a busy machine a start can outlast a turn, and each request in line would then kill the next new process.
    if (!device.isWarm) await warmUp(device);
    signal.throwIfAborted();
    const turn = new AbortController();
    const leave = (): void => turn.abort(signal.reason);
    const timer = setInterval(() => this.small.waiting > 0 && turn.abort(TURN_OVER), TURN_MILLISECONDS);
    signal.addEventListener('abort', leave);
    try {
      return await device.performTwiceAtMost(task, turn.signal);
    } finally {
      clearInterval(timer);
      signal.removeEventListener('abort', leave);
    }
  }
}
