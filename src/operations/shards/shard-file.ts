import type { RecordBatch } from 'apache-arrow';
import type { Visit } from '../../search/sink.js';
import { StepFormat } from './step-file.js';

const PAGE_PAIRS = 2 ** 17;
const COLUMNS = { a: 'Uint32', b: 'Uint32' } as const;

/** The head, then pages of pairs of sequence ids, then a batch whose note is the shard's summary. */
export const SHARD = new StepFormat<typeof COLUMNS, { run: string; shard: number }>('search', COLUMNS);

/** The pairs that `search` visits, as batches. It waits at each `pause` until those so far have been taken. */
export async function* pairBatches(
  search: (visit: Visit, pause: () => Promise<void>) => Promise<void>,
): AsyncGenerator<RecordBatch> {
  const full: RecordBatch[] = [];
  let [a, b, size] = [new Uint32Array(PAGE_PAIRS), new Uint32Array(PAGE_PAIRS), 0];
  const visit: Visit = (first, second) => {
    a[size] = first;
    b[size] = second;
    if (++size < PAGE_PAIRS) return;
    full.push(SHARD.batch({ a, b }));
    [a, b, size] = [new Uint32Array(PAGE_PAIRS), new Uint32Array(PAGE_PAIRS), 0];
  };

  type Resume = () => void;
  let onPause: (resume: Resume) => void;
  const nextPause = (): Promise<Resume> =>
    new Promise((resolve) => {
      onPause = resolve;
    });
  let paused = nextPause();
  const ended = search(visit, () => new Promise((resume) => onPause(() => setImmediate(resume))));
  for (let resume = await Promise.race([paused, ended]); resume; resume = await Promise.race([paused, ended])) {
    yield* full.splice(0);
    paused = nextPause();
    resume();
  }
  yield* full;
  if (size > 0) yield SHARD.batch({ a: a.subarray(0, size), b: b.subarray(0, size) });
}
