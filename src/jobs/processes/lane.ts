import type { DeviceProcess } from './device-process.js';

/** Device processes, and the line of those who wait for one. */
export class Lane {
  readonly #idle: DeviceProcess[];
  readonly #line = new Set<(device: DeviceProcess) => void>();

  constructor(readonly devices: DeviceProcess[]) {
    this.#idle = [...devices];
  }

  get waiting(): number {
    return this.#line.size;
  }

  get busy(): number {
    return this.devices.length - this.#idle.length;
  }

  /** Lends a process to `work`, in order of arrival. `signal` gives up the place in the line. */
  async use<Value>(signal: AbortSignal, work: (device: DeviceProcess) => Promise<Value>): Promise<Value> {
    signal.throwIfAborted();
    const device = this.#idle.pop() ?? (await this.#wait(signal));
    try {
      return await work(device);
    } finally {
      const [next] = this.#line;
      if (next) next(device);
      else this.#idle.push(device);
    }
  }

  #wait(signal: AbortSignal): Promise<DeviceProcess> {
    return new Promise((resolve, reject) => {
      const leave = (): void => {
        this.#line.delete(take);
        reject(signal.reason);
      };
      const take = (device: DeviceProcess): void => {
        this.#line.delete(take);
        signal.removeEventListener('abort', leave);
        resolve(device);
      };
      this.#line.add(take);
      signal.addEventListener('abort', leave, { once: true });
    });
  }
}
