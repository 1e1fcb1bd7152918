import type { PageSchema } from '../server/routes/page.js';
import { Activity, type Watcher } from './activity.js';
import { byId, element, fill, usersText } from './dom.js';
import { detect, detectAfresh } from './input/detection.js';
import { valuesIn } from './input/fields.js';
import { onFiles } from './input/file-picker.js';
import { chosenOptions, showSettings } from './input/settings.js';
import { clearResult, showResult } from './result/show-result.js';
import { followJob, submitJob } from './server/jobs.js';
import { deleteFromServer, requestJson } from './server/request.js';
import { deleteUploads, requireAccess, type Uploaded, uploadFiles } from './server/upload.js';
import { remember, session } from './session.js';
import { fileSize, messageOf } from './wording.js';

const form = byId('choices');
const sending = new Activity(byId('file-activity'), byId('files'));
const clustering = new Activity(byId('job-activity'), byId('start'));

/** Draws the steps that the session has come to. */
async function showSession(schema: PageSchema): Promise<void> {
  const { uploads, choices } = session;
  const names = uploads.map(({ name, size }) =>
    element('li', {}, element('strong', {}, usersText(name, 255)), ' ', element('small', {}, fileSize(size))),
  );
  fill(byId('file-names'), ...names);
  byId('uploaded').hidden = uploads.length === 0;
  form.hidden = true;
  clearResult();
  clustering.say('');
  if (uploads.length === 0) return;
  showSettings(schema, new URLSearchParams(choices));
  await detectAfresh(new URLSearchParams(choices));
  form.hidden = false;
}

/** How to cluster carries over to another file. How to read it does not, nor does anything that is folded away. */
function startWith(uploads: Uploaded[]): void {
  const choices = String(valuesIn(byId('main-options'), byId('method-options')));
  remember({ uploads, choices, jobs: [], shownJob: undefined });
}

function changeFiles(change: (watcher: Watcher) => Promise<string | undefined>): void {
  if (clustering.isBusy) sending.say('', 'A job is running. Wait for it or cancel it first.');
  else sending.run(change);
}

async function takeFiles(files: File[], schema: PageSchema, watcher: Watcher): Promise<undefined> {
  const replaced = session.uploads;
  startWith(await uploadFiles(files, watcher));
  watcher.report('Looking at the file…');
  await showSession(schema);
  byId('detected-title').focus();
  // What cannot be deleted now expires.
  deleteUploads(replaced).catch(() => {});
}

async function deleteEverything(schema: PageSchema, { report }: Watcher): Promise<string> {
  report('Deleting…');
  for (const id of session.jobs) await deleteFromServer(`v1/jobs/${id}`);
  await deleteUploads(session.uploads);
  startWith([]);
  await showSession(schema);
  byId('files').focus();
  return 'The file and its results are deleted from the server.';
}

async function showJob(id: string, schema: PageSchema, watcher: Watcher): Promise<undefined> {
  remember({ shownJob: id });
  await showResult(await followJob(id, watcher), schema, watcher);
  // Someone who has gone on to another control meanwhile keeps their place.
  if (document.activeElement?.matches('summary, :is(input, select):not(#choices *), #result *')) return;
  byId('result-title').focus({ preventScroll: true });
  byId('result-title').scrollIntoView();
}

function listen(schema: PageSchema): void {
  onFiles((files) => changeFiles((watcher) => takeFiles(files, schema, watcher)));
  byId('remove').addEventListener('click', () => changeFiles((watcher) => deleteEverything(schema, watcher)));
  for (const id of ['columns', 'reading-options']) byId(id).addEventListener('change', () => detect());
  form.addEventListener('change', () => remember({ choices: String(valuesIn(form)) }));
  // The browser can point at a wrong value only where it is in sight.
  const unfold = ({ target }: Event): void => void (target as Element).closest('details')?.setAttribute('open', '');
  form.addEventListener('invalid', unfold, true);
  form.addEventListener('submit', (event) => {
    event.preventDefault();
    if (sending.isBusy) return clustering.say('', 'A file is being sent. Wait for it or cancel it first.');
    clustering.run(async (watcher) => {
      sending.say('');
      const id = await submitJob(chosenOptions(), 'sequences', watcher);
      clearResult();
      return showJob(id, schema, watcher);
    });
  });
}

try {
  const schema = await requestJson<PageSchema>('page/schema.json');
  const { token } = session;
  await requireAccess();
  await showSession(schema);
  listen(schema);
  byId('file-step').hidden = false;
  if (session.token !== token) byId('files').focus();
  const { shownJob } = session;
  if (shownJob) clustering.run((watcher) => showJob(shownJob, schema, watcher));
} catch (error) {
  byId('page-error').textContent = messageOf(error);
}
