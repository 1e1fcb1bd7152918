import type { PageSchema } from '../../server/routes/page.js';
import { Activity, type Watcher } from '../activity.js';
import { element } from '../dom.js';
import { field, menu } from '../input/fields.js';
import { type FinishedJob, followJob, submitJob } from '../server/jobs.js';
import { request } from '../server/request.js';
import { fileSize } from '../wording.js';

const VIEWS: Record<string, string> = {
  clusters: 'One row per cluster',
  sequences: 'One row per distinct sequence',
  rows: 'Your rows, each with its cluster',
};
const KEEP_LINK_MILLISECONDS = 60_000;

export function downloadForm(
  job: FinishedJob,
  { options, formats }: PageSchema,
): { form: HTMLElement; activity: Activity } {
  const views = options.find(({ key }) => key === 'view')?.choices ?? [];
  const view = menu(
    'view',
    views.map((name) => [name, VIEWS[name] ?? name]),
  );
  const format = menu(
    'format',
    Object.entries(formats).map(([name, ending]) => [name, `${name} (${ending})`]),
  );
  const start = element('button', { class: 'primary', type: 'submit' }, 'Download');
  const fields = [
    field('Table', view, 'This may run the job once more.'),
    field('Format', format, 'tsv and csv open in a spreadsheet.'),
  ];
  const form = element('form', {}, element('div', { class: 'fields' }, ...fields), start);
  const activity = new Activity(form, start);

  // A job holds one view, so each other view is a job of its own on the same uploads, with the same clusters.
  const jobOfView = new Map([[String(job.options.view), job.id]]);
  async function download(view: string, format: string, watcher: Watcher): Promise<string> {
    const given = new URLSearchParams(Object.entries(job.options).map(([key, value]) => [key, String(value)]));
    const id = jobOfView.get(view) ?? (await followJob(await submitJob(given, view, watcher), watcher)).id;
    jobOfView.set(view, id);
    watcher.report('Fetching the file…');
    // A plain link cannot carry the token. Browsers keep a large blob on disk, outside the page's memory.
    const blob = await (await request(`v1/jobs/${id}/result?format=${format}`, { signal: watcher.signal }))
      .blob()
      .catch((cause) => {
        watcher.signal.throwIfAborted();
        throw new Error('The file did not arrive whole, and was not saved. Check the connection and free disk space.', {
          cause,
        });
      });
    const name = `${stemOf(job.inputs[0].name)}.${view}${formats[format]}`;
    const href = URL.createObjectURL(blob);
    element('a', { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), KEEP_LINK_MILLISECONDS);
    return `Downloaded ${name} (${fileSize(blob.size)}).`;
  }
  form.addEventListener('submit', (event) => {
    event.preventDefault();
    activity.run((watcher) => download(view.value, format.value, watcher));
  });
  return { form, activity };
}

/** The input's name without its endings, in characters that any file system takes. */
function stemOf(name: string): string {
  const stem = name.replace(/(\.\w{1,7})?(\.(gz|bgz|bz2|xz|zst|zip))?$/i, '').replace(/[^\p{L}\p{M}\p{N}.-]+/gu, '_');
  return stem.replace(/^[._-]+|[._]+$/g, '').slice(0, 60) || 'hamtile';
}
