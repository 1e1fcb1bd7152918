import { inWords } from '../../in-words.js';
import type { MatchFigures } from '../../operations/match.js';
import { emptySummary, type InputSummary, type Summary } from '../../summary.js';
import { printable } from './printable.js';

const MAX_INPUTS_SHOWN = 4;

/** What was detected, read, dropped and made, and on which device, in a few lines. */
export function summaryText(summary: Summary & Partial<Pick<MatchFigures, 'statuses'>>, seconds: number): string {
  const { inputs, rows, count, dropped, device, statuses } = summary;
  const lines: [string, string][] = inputs.slice(0, MAX_INPUTS_SHOWN).map((input) => ['input', describeInput(input)]);
  if (inputs.length > MAX_INPUTS_SHOWN) lines.push(['input', `and ${inputs.length - MAX_INPUTS_SHOWN} more`]);
  lines.push(['read', describeAmount({ rows, count })]);
  for (const [reason, amount] of Object.entries(dropped)) {
    lines.push(['dropped', `${describeAmount(amount)}: ${inWords(reason)}`]);
  }
  const common = emptySummary('');
  for (const [label, holder] of Object.entries({ result: summary, model: 'model' in summary ? summary.model : null })) {
    const figures = Object.entries(holder ?? {}).filter(
      ([key, value]) => typeof value === 'number' && !(key in common),
    );
    if (figures.length > 0)
      lines.push([label, figures.map(([key, value]) => `${inWords(key)} ${number(value)}`).join(', ')]);
  }
  for (const [status, { sequences, count }] of Object.entries(statuses ?? {})) {
    lines.push(['status', `${status}: sequences ${number(sequences)}, total count ${number(count)}`]);
  }
  if (device) lines.push(['device', device.kind === 'cpu' ? device.name : `${device.name} (${device.kind} adapter)`]);
  lines.push(['time', `${seconds.toFixed(2)} s`]);
  return lines.map(([label, text]) => `${label.padEnd(8)} ${printable(text)}\n`).join('');
}

export function warningText(warnings: string[]): string {
  return warnings.map((warning) => `warning: ${printable(warning)}\n`).join('');
}

function describeInput({ name, format, ...findings }: InputSummary): string {
  const notes = Object.entries(findings).flatMap(([key, value]) => {
    if (value === true) return inWords(key);
    const text = value === false ? '' : String(value ?? '');
    if (text === '') return [];
    return key === 'compression' ? text : `${inWords(key)} ${/^[\w+.-]+$/.test(text) ? text : JSON.stringify(text)}`;
  });
  return `${name}: ${[format, ...notes].join(', ')}`;
}

function describeAmount({ rows, count }: { rows: number; count: number }): string {
  return `${number(rows)} ${rows === 1 ? 'row' : 'rows'}${count === rows ? '' : `, total count ${number(count)}`}`;
}

/** `toLocaleString` would load locale data, which takes longer than a small run. */
function number(value: number): string {
  return Number.isInteger(value)
    ? String(value).replace(/\B(?=(\d{3})+$)/g, ',')
    : String(Number(value.toPrecision(3)));
}
