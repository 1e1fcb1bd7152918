import { element, fill, shorten, usersText } from '../dom.js';
import { field, menu } from './fields.js';

const MAX_NAME_LENGTH = 60;

/** How a query names a column: by its number where the name would be split, trimmed or taken for a keyword. */
function referenceTo(name: string, index: number): string {
  return /^$|^none$|^\s|\s$|,/.test(name) || name.length > 200 ? String(index + 1) : name;
}

/** Draws the choice of sequence, count and group columns. Each starts out left to detection, unless `saved` sets it. */
export function showColumnChoices(place: HTMLElement, columns: string[], saved: URLSearchParams): void {
  const named = columns.map((name, index): [string, string] => [
    referenceTo(name, index),
    shorten(name || `column ${index + 1}`, MAX_NAME_LENGTH),
  ]);
  const choose = (key: string, ...others: [string, string][]): HTMLElement =>
    menu(key, [['', 'Detect'], ...others, ...named], saved.get(key) ?? '');
  const groups = saved.get('groupBy')?.split(',') ?? [];
  const ticks = named.map(([value, text]) => {
    const tick = element('input', { type: 'checkbox', name: 'groupBy', value, checked: groups.includes(value) });
    return element('label', {}, tick, ' ', usersText(text));
  });
  fill(
    place,
    field('Sequence column', choose('column'), 'The barcodes to cluster.'),
    field('Count column', choose('countColumn', ['none', 'None: each row counts once']), 'How often each was seen.'),
    element(
      'fieldset',
      { 'aria-describedby': 'group-hint' },
      element('legend', {}, 'Group by'),
      element('div', { class: 'ticks' }, ...ticks),
      element('small', { id: 'group-hint' }, 'Keeps cells or samples apart: groups never share a cluster.'),
    ),
  );
}

/** Names what detection chose in the menus that are left to it, and stops offering those columns as groups. */
export function markDetected(place: HTMLElement, columns: string[], sequence: unknown, count: unknown): void {
  const [sequenceMenu, countMenu] = place.querySelectorAll('select');
  for (const [select, found] of [
    [sequenceMenu, sequence],
    [countMenu, count],
  ] as const) {
    const isDetected = select.value === '' && found !== undefined;
    const name = found === null ? 'None' : shorten(String(found), MAX_NAME_LENGTH);
    select.options[0].text = isDetected ? `${name} (detected)` : 'Detect';
  }
  let offered = 0;
  for (const [index, label] of place.querySelectorAll<HTMLElement>('.ticks label').entries()) {
    const isInUse = columns[index] === sequence || columns[index] === count;
    label.hidden = isInUse && !label.matches(':has(:checked), :focus-within');
    if (!label.hidden) offered++;
  }
  place.querySelector('fieldset')?.toggleAttribute('hidden', offered === 0);
}
