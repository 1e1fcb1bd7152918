import { randomUUID } from 'node:crypto';
import { EventSourceParserStream } from 'eventsource-parser/stream';
import { HamtileError } from '../../errors.js';
import { compress } from '../../formats/compression/compress.js';
import type { ByteSource } from '../../formats/source.js';
import { hasEnded } from '../../jobs/job.js';
import { addCallWarnings } from '../../operations/options/idle-options.js';
import type { JobDocument } from '../../server/job-document.js';
import type { Summary } from '../../summary.js';
import type { OperationRun } from '../operation-run.js';
import { Connection, networkSetback, Setback } from './connection.js';
import { download } from './download.js';
import { createUpload, fillUpload, TUS } from './upload.js';

const IDS_PER_FIELD = 1000;
const CLEAN_UP_MILLISECONDS = 5000;
const SIGNALS = ['SIGINT', 'SIGTERM'] as const;

type RemoteRun = Omit<OperationRun, 'operation' | 'options'> & { operation: { name: string } };

/** Runs an operation as a job on a server. However the run ends, even by Ctrl-C, it leaves nothing there. */
export async function runOnServer(run: RemoteRun, address: string): Promise<Summary> {
  const server = new Connection(address);
  const made: string[] = [];
  async function cleanUp(): Promise<void> {
    for (const path of made.splice(0).reverse()) {
      const signal = AbortSignal.timeout(CLEAN_UP_MILLISECONDS);
      // What is left expires by itself.
      const failure = await server.send('DELETE', path, { headers: TUS, signal }).catch((error) => error);
      if (failure instanceof Setback) return;
    }
  }
  let interruption: Promise<never> | undefined;
  function interrupt(signal: NodeJS.Signals): void {
    for (const name of SIGNALS) process.off(name, interrupt);
    interruption = cleanUp().then(() => new Promise(() => process.kill(process.pid, signal)));
  }
  for (const name of SIGNALS) process.on(name, interrupt);
  try {
    const form = await uploadInputs(server, run, made);
    for (const [key, value] of Object.entries(run.given)) form.append(key, value);
    const submission = { body: form, headers: { 'Idempotency-Key': randomUUID() } };
    const path = await server.persist(async () => {
      const accepted = await server.send('POST', `/v1/jobs/${run.operation.name}`, submission);
      return `/v1/jobs/${accepted.headers.get('Location')?.split('/').at(-1)}`;
    });
    made.push(path);
    const { summary, error } = await server.persist(() => follow(server, path, run));
    if (!summary)
      throw new HamtileError(error?.kind ?? 'input', error?.detail ?? 'The job was cancelled on the server.');
    const { format, compression } = run.output;
    const chunks = download(server, `${path}/result?format=${format}`);
    await run.deliver(compression ? compress(chunks, compression) : chunks);
    addCallWarnings(summary, run.warnings);
    return summary;
  } finally {
    await interruption;
    for (const name of SIGNALS) process.off(name, interrupt);
    await cleanUp();
  }
}

/** Gives the fields that name the uploads. They go in a form because a query has no room for thousands. */
async function uploadInputs(server: Connection, run: RemoteRun, made: string[]): Promise<FormData> {
  const inputs = Object.entries(run.inputs) as [string, ByteSource[]][];
  const sizes = inputs.flatMap(([, sources]) => sources.map(({ size }) => size ?? Number.NaN));
  const total = sizes.reduce((sum, size) => sum + size) || undefined;
  const form = new FormData();
  let done = 0;
  for (const [role, sources] of inputs) {
    const ids: string[] = [];
    for (const source of sources) {
      const id = await createUpload(server, source);
      ids.push(id);
      made.push(`/v1/uploads/${id}`);
      await fillUpload(server, id, source, (bytes) => {
        done += bytes;
        run.onProgress?.({ stage: 'read', done, total });
      });
    }
    while (ids.length > 0) form.append(role === 'input' ? 'upload' : role, ids.splice(0, IDS_PER_FIELD).join(','));
  }
  return form;
}

async function follow(server: Connection, path: string, { onProgress }: RemoteRun): Promise<JobDocument> {
  const { body } = await server.send('GET', `${path}/events`);
  const events = body?.pipeThrough(new TextDecoderStream()).pipeThrough(new EventSourceParserStream());
  try {
    for await (const { data } of events ?? []) {
      const job: JobDocument = JSON.parse(data);
      if (hasEnded(job)) return job;
      if (job.progress) onProgress?.(job.progress);
    }
  } catch (error) {
    throw networkSetback(error);
  }
  throw new Setback('the server stopped');
}
