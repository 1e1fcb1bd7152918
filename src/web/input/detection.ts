import type { Inspection } from '../../operations/inspect.js';
import type { InputSummary, Summary } from '../../summary.js';
import { byId, type Child, element, factList, fill, scroller, table, usersText, warningList } from '../dom.js';
import { requestJson } from '../server/request.js';
import { session } from '../session.js';
import { inFormsWords, labelOf, messageOf, number } from '../wording.js';
import { markDetected, showColumnChoices } from './column-choices.js';
import { valuesIn } from './fields.js';

interface Inspected {
  summary: Summary & Inspection;
  rows: Record<string, unknown>[];
}

const PREVIEW_ROWS = 5;
const PREVIEW_COLUMNS = 40;
/** FASTA is as often a list of barcodes. */
const READ_FORMATS = ['fastq', 'qseq', 'sam', 'bam'];

let latest = new AbortController();
let shownColumns = '';

/** Starts afresh with a new file, or with the choices in `saved` after a reload. */
export async function detectAfresh(saved: URLSearchParams): Promise<void> {
  shownColumns = '';
  fill(byId('columns'));
  await detect(saved);
}

/** Shows what the server finds in the first file under the present choices. A later call replaces an earlier one. */
export async function detect(chosen = valuesIn(byId('columns'))): Promise<void> {
  latest.abort();
  latest = new AbortController();
  const { signal } = latest;
  const query = valuesIn(byId('reading-options'));
  for (const [key, value] of chosen) if (['column', 'countColumn', 'groupBy'].includes(key)) query.set(key, value);
  query.set('upload', session.uploads[0].id);
  query.set('rows', String(PREVIEW_ROWS));
  try {
    const inspected = await requestJson<Inspected>(`v1/inspect?${query}`, { method: 'POST', signal });
    const { columns } = inspected.summary;
    if (JSON.stringify(columns) !== shownColumns) {
      shownColumns = JSON.stringify(columns);
      showColumnChoices(byId('columns'), columns, chosen);
      // Another way of reading gives other columns, and a choice among the old ones may be gone.
      if (inspected.summary.problem && chosen.size > 0) return await detect();
    }
    show(inspected);
  } catch (error) {
    if (signal.aborted) return;
    for (const id of ['findings', 'preview', 'detection-warnings']) fill(byId(id));
    byId('reads-note').hidden = true;
    byId('detection-problem').textContent = messageOf(error);
  }
}

function show({ summary: { inputs, columns, problem, warnings }, rows }: Inspected): void {
  const [input] = inputs;
  const scope = `This is the first of ${session.uploads.length} files. The choices below apply to all of them.`;
  fill(byId('findings'), session.uploads.length > 1 && element('p', {}, scope), factList(findingsOf(input)));
  fill(byId('preview'), ...(rows.length > 0 ? preview(columns, rows, input) : []));
  byId('detection-problem').textContent = inFormsWords(problem ?? '');
  fill(byId('detection-warnings'), ...warningList(warnings));
  byId('reads-note').hidden = !READ_FORMATS.includes(input.format);
  markDetected(byId('columns'), columns, input.column, input.countColumn);
}

function findingsOf({ name, column, countColumn, ...findings }: InputSummary): [string, Child][] {
  return Object.entries(findings).flatMap(([key, value]): [string, Child][] => {
    const text = typeof value === 'boolean' ? (value ? 'yes' : 'no') : String(value ?? '');
    return text === '' ? [] : [[labelOf(key), usersText(text)]];
  });
}

function preview(columns: string[], rows: Inspected['rows'], { column, countColumn }: InputSummary): Child[] {
  const isChosen = (name: string): boolean => name === column || name === countColumn;
  const shown = columns.filter((name, index) => index < PREVIEW_COLUMNS || isChosen(name));
  const cell = (tag: 'th' | 'td', name: string, value: unknown): HTMLElement => {
    const text = typeof value === 'object' && value !== null ? JSON.stringify(value) : String(value ?? '');
    return element(tag, { class: isChosen(name) && 'chosen' }, usersText(text, 80));
  };
  const lines = rows.map((row) => element('tr', {}, ...shown.map((name) => cell('td', name, row[name]))));
  const headings = shown.map((name) => cell('th', name, name));
  const rest = `${number(shown.length)} of ${number(columns.length)} columns are shown.`;
  return [
    scroller('The first rows', table(headings, element('tbody', {}, ...lines))),
    shown.length < columns.length && element('small', {}, rest),
  ];
}
