import type { DistanceRules } from '../../sequences/distance.js';
import { type Child, element, fill, scroller, table, usersText } from '../dom.js';
import { field } from '../input/fields.js';
import type { FinishedJob } from '../server/jobs.js';
import { cell, heading, numberCell, numberHeading } from './cells.js';
import { memberTable } from './member-table.js';
import { Pager } from './pager.js';
import { basesIn, type ClusterRow, findClusters } from './scan.js';
import type { StoredResult } from './stored-result.js';

const PAGE_CLUSTERS = 20;
const TYPING_MILLISECONDS = 200;

export function clusterTable(result: StoredResult, { options, summary }: FinishedJob, groupNames: string[]): Child[] {
  const rules: DistanceRules = {
    metric: options.metric === 'levenshtein' ? 'levenshtein' : 'hamming',
    wildcard: options.unknown === 'wildcard',
    bothStrands: options.bothStrands === 'true',
  };
  const input = element('input', { type: 'search', spellcheck: 'false', autocomplete: 'off' });
  const body = element('tbody');
  const pager = new Pager('clusters', PAGE_CLUSTERS, async (range, signal) => {
    const search = input.value.trim();
    const { rows, total } = await findClusters(result, search, range, signal);
    fill(body, ...rows.map((row) => clusterLine(row, () => memberTable(result, row, rules, basesIn(search)))));
    return total ?? summary.clusters;
  });
  let typing: number | undefined;
  input.addEventListener('input', () => {
    clearTimeout(typing);
    typing = window.setTimeout(() => pager.show(), TYPING_MILLISECONDS);
  });
  pager.show();

  const headings = [
    heading('Cluster'),
    ...groupNames.map((name) => heading(usersText(name, 40))),
    heading('Representative'),
    ...(options.consensus === 'true' ? [heading('Consensus')] : []),
    ...['Count', 'Members', 'Radius'].map(numberHeading),
  ];
  const byGroup = groupNames.length > 0 ? ", a group's name" : '';
  const key = 'Open a cluster to see its members. Its radius is the distance of the furthest one.';
  return [
    field('Search', input, `Bases from any member${byGroup} or a cluster's number.`),
    pager.controls,
    scroller('Clusters', table(headings, body)),
    element('p', { class: 'quiet' }, key, ...legend(rules)),
  ];
}

function legend({ metric }: DistanceRules): Child[] {
  const changed = [' ', element('mark', {}, 'T'), ' is a changed base'];
  if (metric === 'hamming') return [...changed, '.'];
  return [
    ...changed,
    ', ',
    element('ins', {}, 'T'),
    ' an inserted one and ',
    element('del', {}, '-'),
    ' a deleted one.',
  ];
}

function clusterLine(row: ClusterRow, members: () => Child[]): HTMLElement {
  const opener = element(
    'button',
    { type: 'button', class: 'opener', 'aria-expanded': 'false', 'aria-label': `Members of cluster ${row.cluster}` },
    String(row.cluster),
  );
  const cells = [
    cell(opener),
    ...row.groups.map((group) => cell(usersText(group, 60))),
    ...[row.representative, row.consensus].flatMap((bases) => (bases ? cell(element('code', {}, bases)) : [])),
    ...[row.count, row.members, row.radius].map(numberCell),
  ];
  const line = element('tr', {}, ...cells);
  opener.addEventListener('click', () => {
    const opens = opener.ariaExpanded === 'false';
    opener.ariaExpanded = String(opens);
    if (opens) line.after(element('tr', {}, element('td', { class: 'members', colspan: cells.length }, ...members())));
    else line.nextElementSibling?.remove();
  });
  return line;
}
