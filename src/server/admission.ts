import { totalmem } from 'node:os';
import { SMALL_BYTES } from '../jobs/processes/request-lanes.js';
import { availableMemory, formatBytes } from '../sequences/memory.js';
import { tryLater } from './problem.js';

/** What any request may need: its own buffers, and its share of a device process. */
const BASE_BYTES = 64e6;
/** A rough need for each byte of input. The operation makes the exact estimate, once it has read the input. */
const BYTES_PER_INPUT_BYTE = 4;

/** `job` stands for the submission of a job, which ends when the job is on disk. */
export type RequestClass = 'small' | 'large' | 'job';

export interface Gauges {
  /** The jobs and large requests on a device process now. */
  heavyWork(): number;
  availableMemory?: () => number;
}

/** Decides whether there is room for more work. */
export class Admission {
  readonly inFlight: Record<RequestClass, number> = { small: 0, large: 0, job: 0 };
  draining = false;
  readonly #gauges: Required<Gauges>;

  constructor(
    private readonly maxRequests: number,
    gauges: Gauges,
  ) {
    this.#gauges = { availableMemory, ...gauges };
  }

  requireOpen(): void {
    if (this.draining) throw tryLater(503, 'The server is stopping. Send the request again when it is back.', 5);
  }

  /** Huge inputs are mostly reads, which are streamed and counted, so no guess goes past half of the machine. */
  hasMemoryFor(inputBytes: number): boolean {
    const machine = Math.min(totalmem(), process.constrainedMemory() || Infinity);
    return this.#gauges.availableMemory() >= BASE_BYTES + Math.min(BYTES_PER_INPUT_BYTE * inputBytes, machine / 2);
  }

  /** Alone, a large input is let in whatever its size: waiting would not help it, and the operation has the last word. */
  requireMemory(inputBytes: number): void {
    if (this.hasMemoryFor(this.#gauges.heavyWork() > 0 ? inputBytes : 0)) return;
    const free = formatBytes(this.#gauges.availableMemory());
    throw tryLater(503, `The server has only ${free} of memory free. Try again shortly.`, 5);
  }

  /** Runs `handle` if there is room, before any body is read. `bytes` is the size that the request declares. */
  async admit<Value>(bytes: number | 'job', handle: () => Promise<Value>): Promise<Value> {
    this.requireOpen();
    const kind = bytes === 'job' ? bytes : bytes < SMALL_BYTES ? 'small' : 'large';
    if (this.inFlight[kind] >= this.maxRequests) {
      throw tryLater(503, `The server has ${this.maxRequests} such requests in hand. Try again shortly.`, 1);
    }
    this.requireMemory(bytes === 'job' ? 0 : bytes);
    this.inFlight[kind]++;
    try {
      return await handle();
    } finally {
      this.inFlight[kind]--;
    }
  }
}
