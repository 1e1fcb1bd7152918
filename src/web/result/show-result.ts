import type { PageSchema } from '../../server/routes/page.js';
import type { Activity, Watcher } from '../activity.js';
import { byId, fill } from '../dom.js';
import type { FinishedJob } from '../server/jobs.js';
import { request } from '../server/request.js';
import { clusterTable } from './cluster-table.js';
import { downloadForm } from './download.js';
import { plots } from './plots.js';
import { readOverview } from './scan.js';
import { StoredResult } from './stored-result.js';
import { summaryOf } from './summary.js';

let downloading: Activity | undefined;

export function clearResult(): void {
  downloading?.cancel();
  downloading = undefined;
  for (const id of ['summary', 'plots', 'download', 'clusters']) fill(byId(id));
  byId('result').hidden = true;
  byId('browse').hidden = true;
}

/** The summary and downloads come at once. The plots and the table follow when the result has been read through. */
export async function showResult(job: FinishedJob, schema: PageSchema, { signal, report }: Watcher): Promise<void> {
  const { form, activity } = downloadForm(job, schema);
  downloading = activity;
  fill(byId('summary'), ...summaryOf(job));
  fill(byId('download'), form);
  byId('result').hidden = false;
  if (job.summary.clusters === 0) return;

  const result = new StoredResult((signal) => request(`v1/jobs/${job.id}/result?format=arrow`, { signal }));
  const onProgress = (done: number): void => report('Loading the result…', done / job.summary.sequences);
  onProgress(0);
  const overview = await readOverview(result, signal, onProgress);
  fill(byId('plots'), ...plots(overview));
  fill(byId('clusters'), ...clusterTable(result, job, overview.groupNames));
  byId('browse').hidden = false;
}
