import { RecordBatchReader } from 'apache-arrow';
import { MemberBatch } from './member-batch.js';

const KEPT_BYTES = 128 * 2 ** 20;
const TURN_MILLISECONDS = 12;

/**
 * A job's `sequences` view, read any number of times in bounded memory. The first batches are kept, which are those of
 * the largest clusters; a reader that goes past them gets the rest from the server again.
 */
export class StoredResult {
  readonly #kept: MemberBatch[] = [];
  #isWhole = false;

  constructor(
    private readonly open: (signal: AbortSignal) => Promise<Response>,
    private readonly maxBytes = KEPT_BYTES,
  ) {}

  /** Gives the page a turn between batches, so that it stays responsive however long the reader takes. */
  async *batches(signal: AbortSignal): AsyncGenerator<MemberBatch> {
    let lastTurn = performance.now();
    for await (const batch of this.#keptThenFetched(signal)) {
      if (performance.now() - lastTurn > TURN_MILLISECONDS) {
        await nextTurn();
        lastTurn = performance.now();
      }
      signal.throwIfAborted();
      yield batch;
    }
  }

  async *#keptThenFetched(signal: AbortSignal): AsyncGenerator<MemberBatch> {
    const [kept, isWhole] = [[...this.#kept], this.#isWhole];
    yield* kept;
    if (isWhole) return;
    const left = new AbortController();
    const response = await this.open(AbortSignal.any([signal, left.signal]));
    let index = 0;
    let bytes = 0;
    try {
      for await (const recordBatch of await RecordBatchReader.from(response)) {
        if (recordBatch.numRows === 0) continue;
        const batch = new MemberBatch(recordBatch);
        bytes += batch.bytes;
        if (index === this.#kept.length && bytes <= this.maxBytes) this.#kept.push(batch);
        if (index++ >= kept.length) yield batch;
      }
      signal.throwIfAborted();
      this.#isWhole = index === this.#kept.length;
    } catch (cause) {
      signal.throwIfAborted();
      throw new Error('The result stopped arriving from the server. Reload the page to try again.', { cause });
    } finally {
      left.abort();
    }
  }
}

/** A timer would do, but browsers slow timers down to one a second in a tab that is not in front. */
function nextTurn(): Promise<void> {
  const { port1, port2 } = new MessageChannel();
  return new Promise((resolve) => {
    port1.onmessage = () => resolve(port1.close());
    port2.postMessage(null);
  });
}
