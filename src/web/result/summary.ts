import { type Child, element, factList, warningList } from '../dom.js';
import type { FinishedJob } from '../server/jobs.js';
import { counted, labelOf, number } from '../wording.js';

/** The totals, how they came about, and whatever was left out or looks wrong. */
export function summaryOf({ summary, options, startedAt, finishedAt }: FinishedJob): Child[] {
  const { rows, count, sequences, clusters, dropped, warnings, device, model } = summary;
  const drops = Object.entries(dropped);
  const seconds = (Date.parse(finishedAt ?? '') - Date.parse(startedAt ?? '')) / 1000;
  const where = device && device.kind !== 'cpu' ? `${device.name} (${device.kind} adapter)` : 'the CPU';
  const settings = `Distance ${options.distance ?? 1}, ${options.metric}, ${options.method}`;
  const fitted = Object.entries(model ?? {}).map(
    ([key, value]) => `${labelOf(key).toLowerCase()} ${Number.isInteger(value) ? number(value) : value.toPrecision(3)}`,
  );
  const totals: [string, number][] = [
    ['Clusters', clusters],
    ['Distinct sequences', sequences],
    ['Rows read', rows],
    ['Total count', count],
    ['Rows left out', drops.reduce((sum, [, amount]) => sum + amount.rows, 0)],
  ];
  return [
    factList(
      totals.map(([term, value]) => [term, number(value)]),
      'totals',
    ),
    element('p', { class: 'quiet' }, `${settings}. Took ${seconds.toFixed(seconds < 1 ? 2 : 1)} s on ${where}.`),
    fitted.length > 0 && element('p', { class: 'quiet' }, `Fitted to this file: ${fitted.join(', ')}.`),
    ...drops.map(([reason, amount]) => {
      const text = `${counted(amount.rows, 'row')} with a total count of ${number(amount.count)}`;
      return element(
        'p',
        { class: 'warning' },
        element('strong', {}, 'Left out: '),
        `${text} (${labelOf(reason).toLowerCase()}).`,
      );
    }),
    ...warningList(warnings),
  ];
}
