import { type ChildProcess, fork } from 'node:child_process';
import { rm } from 'node:fs/promises';
import { entryPath } from '../../entry-path.js';
import { HamtileError } from '../../errors.js';
import type { Monitor } from '../../progress.js';
import type { Summary } from '../../summary.js';
import type { FromProcess, Task, TaskResult, ToProcess } from './task.js';

/** How long a cancelled task has to stop by itself before its process is killed. */
const CANCEL_MILLISECONDS = 500;
/** A process that dies younger than this is replaced only when there is work, so that a fault at start cannot spin. */
const SETTLED_MILLISECONDS = 2000;

/** The device process died under a task. */
export class ProcessCrash extends HamtileError {
  constructor(ending: string, lastWords: string) {
    const cause =
      ending === 'SIGKILL' || /out of memory/i.test(lastWords)
        ? 'which usually means that memory ran out. Try a smaller input, or maxMemory'
        : 'which usually is a fault in the GPU driver. Try device=cpu';
    super('device', `The device process ended with ${ending}, ${cause}.`);
  }
}

export interface ProcessEvents {
  onStart(pid: number | undefined): void;
  /** Any end that `close` did not ask for. `lastWords` is the end of its standard error. */
  onEnd(end: { pid?: number; ending: string; cause: 'crash' | 'cancel'; lastWords: string }): void;
  onRun(summary: Summary): void;
}

/** A child process that holds the devices, so that a driver can block or crash it and harm nothing else. */
export class DeviceProcess {
  /** Whether the present child has finished a task, and so is past its start. */
  isWarm = false;
  #child?: ChildProcess;
  #listener?: (message: FromProcess | ProcessCrash) => void;
  #killedToCancel = false;
  #closed = false;

  /** A process of `low` priority leaves the processor to the server and to small requests when they want it. */
  constructor(
    private readonly priority: 'normal' | 'low',
    private readonly events: ProcessEvents,
    /** Variables that tie it to one GPU. */
    private readonly pin: Record<string, string> = {},
  ) {}

  /** Settles only when the process is free for the next task, and writes no more files for this one. */
  perform(task: Task, { signal, onProgress }: Monitor): Promise<TaskResult> {
    return new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      if (this.#closed) throw new HamtileError('device', 'The server is stopping. Send the request again later.');
      const child = this.#child ?? this.#start();
      let patience: NodeJS.Timeout | undefined;
      const cancel = (): void => {
        send(child, { type: 'cancel' });
        patience = setTimeout(() => {
          this.#killedToCancel = true;
          child.kill('SIGKILL');
        }, CANCEL_MILLISECONDS);
      };
      this.#listener = (message) => {
        if (!(message instanceof ProcessCrash)) {
          if (message.type === 'progress') return onProgress?.(message.progress);
          if (this.#killedToCancel) return;
        }
        this.#listener = undefined;
        clearTimeout(patience);
        signal?.removeEventListener('abort', cancel);
        if (signal?.aborted) reject(signal.reason);
        else if (message instanceof ProcessCrash) reject(message);
        else if (message.type === 'done') {
          if (task.work.kind === 'run') this.events.onRun(message.result.summary);
          this.isWarm = true;
          resolve(message.result);
        } else if (message.kind) reject(new HamtileError(message.kind, message.message));
        else reject(Object.assign(new Error(message.message), { stack: message.stack }));
      };
      signal?.addEventListener('abort', cancel, { once: true });
      send(child, { type: 'perform', task });
    });
  }

  /** The process may have died of something other than this task, so one crash earns another try. */
  async performTwiceAtMost(task: Task, signal?: AbortSignal): Promise<TaskResult> {
    try {
      return await this.perform(task, { signal });
    } catch (error) {
      if (!(error instanceof ProcessCrash)) throw error;
      await rm(task.output.path, { force: true });
      return this.perform(task, { signal });
    }
  }

  async close(): Promise<void> {
    this.#closed = true;
    const child = this.#child;
    if (child?.kill('SIGKILL')) await new Promise((resolve) => child.once('exit', resolve));
  }

  #start(): ChildProcess {
    const { HAMTILE_TOKEN: _, HAMTILE_REDIS_PASSWORD: _password, ...env } = process.env;
    // Nothing is ever written to the child's standard input: its end tells the child that this process is gone.
    const child = fork(entryPath('device-process'), [this.priority], {
      env: { ...env, ...this.pin },
      execArgv: ['--expose-gc'],
      serialization: 'advanced',
      stdio: ['pipe', 'ignore', 'pipe', 'ipc'],
    });
    const startedAt = performance.now();
    let lastWords = '';
    const ended = (ending: string): void => {
      if (this.#child !== child) return;
      const cause = this.#killedToCancel ? 'cancel' : 'crash';
      this.#child = undefined;
      this.isWarm = false;
      this.#killedToCancel = false;
      this.#listener?.(new ProcessCrash(ending, lastWords));
      if (this.#closed) return;
      this.events.onEnd({ pid: child.pid, ending, cause, lastWords });
      if (cause === 'cancel' || performance.now() - startedAt > SETTLED_MILLISECONDS) this.#start();
    };
    child.stderr?.setEncoding('utf8').on('data', (text: string) => {
      lastWords = (lastWords + text).slice(-4000);
    });
    child.on('message', (message: FromProcess) => this.#child === child && this.#listener?.(message));
    child.on('exit', (code, signal) => ended(signal ?? `exit code ${code}`));
    child.on('error', (error) => ended(error.message));
    this.#child = child;
    this.events.onStart(child.pid);
    return child;
  }
}

/** A message to a process that has died is dropped: its `exit` event tells the task. */
function send(child: ChildProcess, message: ToProcess): void {
  child.send?.(message, () => {});
}
