import type { DistanceRules } from '../../sequences/distance.js';
import { type Child, element, fill, table } from '../dom.js';
import { cell, heading, numberCell, numberHeading } from './cells.js';
import { type Differences, describeDifferences, differences } from './differences.js';
import { Pager } from './pager.js';
import { type ClusterRow, findMembers, type Member } from './scan.js';
import type { StoredResult } from './stored-result.js';

const PAGE_MEMBERS = 20;

/** A cluster's members. Where a search found some of them, it starts with those alone. */
export function memberTable(result: StoredResult, cluster: ClusterRow, rules: DistanceRules, bases?: string): Child[] {
  const place = element('div');
  const isPartlyFound = cluster.hits > 0 && cluster.hits < cluster.members;
  const onlyHits = element('input', { type: 'checkbox', checked: isPartlyFound });
  const pager = new Pager('members', PAGE_MEMBERS, async (range, signal) => {
    const members = await findMembers(result, cluster.cluster, onlyHits.checked ? bases : undefined, range, signal);
    fill(place, drawMembers(cluster, members, rules));
    return onlyHits.checked ? cluster.hits : cluster.members;
  });
  onlyHits.addEventListener('change', () => pager.show());
  pager.show();
  const filter = element('p', {}, element('label', {}, onlyHits, ' Only members that match the search'));
  return [isPartlyFound && filter, place, pager.controls];
}

function drawMembers({ cluster, representative }: ClusterRow, members: Member[], rules: DistanceRules): HTMLElement {
  const found = members.map(({ sequence, distance }) => differences(representative, sequence, distance, rules));
  // Every row leaves room for the longest insertion at each position, so that bases stay in their columns.
  const room = Array.from({ length: representative.length + 1 }, (_, position) =>
    Math.max(...found.map(({ insertions }) => insertions.get(position)?.length ?? 0)),
  );
  const rows = members.map(({ sequence, count, distance }, index) =>
    element(
      'tr',
      {},
      cell(markedBases(found[index], room)),
      numberCell(count),
      numberCell(distance),
      cell(sequence === representative ? 'representative' : describeDifferences(representative, found[index])),
    ),
  );
  const headings = [heading('Member'), numberHeading('Count'), numberHeading('Distance'), heading('Differences')];
  const drawn = table(headings, element('tbody', {}, ...rows));
  drawn.ariaLabel = `Members of cluster ${cluster}`;
  return drawn;
}

function markedBases({ opposite, changed, insertions }: Differences, room: number[]): HTMLElement {
  const code = element('code');
  for (const [position, width] of room.entries()) {
    const inserted = insertions.get(position) ?? '';
    const letter = opposite.charAt(position);
    if (inserted) code.append(element('ins', {}, inserted));
    code.append(' '.repeat(width - inserted.length));
    code.append(changed.has(position) ? element(letter === '-' ? 'del' : 'mark', {}, letter) : letter);
  }
  code.normalize();
  return code;
}
