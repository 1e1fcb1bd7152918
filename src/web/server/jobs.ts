import { EventSourceParserStream } from 'eventsource-parser/stream';
import { hasEnded } from '../../jobs/job.js';
import type { ClusterFigures } from '../../operations/cluster.js';
import type { Progress } from '../../progress.js';
import type { JobDocument } from '../../server/job-document.js';
import type { Watcher } from '../activity.js';
import { remember, session } from '../session.js';
import { counted } from '../wording.js';
import { Refusal, request, requestJson } from './request.js';

type ClusterJob = JobDocument & { summary?: ClusterFigures };
export type FinishedJob = ClusterJob & Required<Pick<ClusterJob, 'summary'>>;

const RECONNECT_MILLISECONDS = 1000;
const STAGES: Record<Progress['stage'], string> = {
  read: 'Reading the sequences…',
  search: 'Finding neighbours…',
  label: 'Forming clusters…',
  write: 'Writing the result…',
};

/** It cannot be aborted, because a job whose id never arrived could not be cancelled. */
export async function submitJob(options: URLSearchParams, view: string, { report }: Watcher): Promise<string> {
  report('Starting…');
  const query = new URLSearchParams(options);
  query.set('view', view);
  query.set('upload', session.uploads.map(({ id }) => id).join(','));
  const { id } = await requestJson<ClusterJob>(`v1/jobs/cluster?${query}`, { method: 'POST' });
  remember({ jobs: [...session.jobs, id] });
  return id;
}

/** Reports a job's progress until it is done, through restarts of the server. Aborting cancels the job. */
export async function followJob(id: string, { signal, report }: Watcher): Promise<FinishedJob> {
  for (;;) {
    const job = await watchUntilEnd(id, { signal, report }).catch((error) => {
      if (error instanceof Refusal && error.status < 500 && error.status !== 429) throw error;
    });
    if (signal.aborted) {
      await request(`v1/jobs/${id}/cancel`, { method: 'POST' });
      throw signal.reason;
    }
    if (job?.summary) return { ...job, summary: job.summary };
    if (job?.error) throw new Refusal(job.error.status, JSON.stringify({ ...job.error, requestId: id }));
    if (job) throw new Error('The job was cancelled.');
    report('The server is not answering. The job is safe; trying again…');
    await new Promise((resolve) => setTimeout(resolve, RECONNECT_MILLISECONDS));
  }
}

/** Gives nothing if the stream ends before the job does. `EventSource` is of no use here: it cannot send a token. */
async function watchUntilEnd(id: string, { signal, report }: Watcher): Promise<ClusterJob | undefined> {
  const { body } = await request(`v1/jobs/${id}/events`, { signal });
  const events = body?.pipeThrough(new TextDecoderStream()).pipeThrough(new EventSourceParserStream()).getReader();
  for (let event = await events?.read(); event?.value; event = await events?.read()) {
    const job: ClusterJob = JSON.parse(event.value.data);
    if (hasEnded(job)) return job;
    const { state, progress } = job;
    if (!progress) report(state === 'queued' ? 'Waiting for its turn on the server…' : 'Starting…');
    else {
      const { stage, done, total, tiles } = progress;
      report(STAGES[stage], total ? done / total : undefined, tiles ? counted(tiles, 'tile') : '');
    }
  }
  return undefined;
}
