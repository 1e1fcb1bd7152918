import { SMALL_BYTES } from '../jobs/processes/request-lanes.js';
import { availableMemory, formatBytes } from '../sequences/memory.js';
import { tryLater } from './problem.js';

/** What any request may need: its own buffers, and its share of a device process. */
const BASE_BYTES = 64e6;
/** A rough need for each byte of a large request. The operation makes the exact estimate, once it has read the input. */
const BYTES_PER_INPUT_BYTE = 4;

/** `job` stands for the submission of a job, which ends when the job is on disk. */
export type RequestClass = 'small' | 'large' | 'job';

/** Decides, before a body is read, whether there is room for a request. */
export class Admission {
  readonly inFlight: Record<RequestClass, number> = { small: 0, large: 0, job: 0 };
  draining = false;
  #promisedBytes = 0;

  constructor(
    private readonly maxRequests: number,
    private readonly memory: () => number = availableMemory,
  ) {}

  requireOpen(): void {
    if (this.draining) throw tryLater(503, 'The server is stopping. Send the request again when it is back.', 5);
  }

  /** Runs `handle` if there is room. `bytes` is the size of the input, where the request declares it. */
  async admit<Value>(bytes: number | 'job', handle: () => Promise<Value>): Promise<Value> {
    this.requireOpen();
    const kind = bytes === 'job' ? bytes : bytes < SMALL_BYTES ? 'small' : 'large';
    if (this.inFlight[kind] >= this.maxRequests) {
      throw tryLater(503, `The server has ${this.maxRequests} such requests in hand. Try again, or submit a job.`, 1);
    }
    const wanted = kind === 'large' ? Number(bytes) * BYTES_PER_INPUT_BYTE : 0;
    // Alone, a request is let in whatever its size: waiting would not help it, and the operation has the last word.
    const needed = BASE_BYTES + (wanted > 0 && this.#promisedBytes > 0 ? this.#promisedBytes + wanted : 0);
    const available = this.memory();
    if (available < needed) {
      throw tryLater(503, `The server has only ${formatBytes(available)} of memory free. Try again shortly.`, 5);
    }
    this.inFlight[kind]++;
    this.#promisedBytes += wanted;
    try {
      return await handle();
    } finally {
      this.inFlight[kind]--;
      this.#promisedBytes -= wanted;
    }
  }
}
