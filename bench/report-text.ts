import type { Target } from './finding.js';
import type { Report } from './run-benchmark.js';

/** The report as Markdown, laid out to be read in a terminal too. */
export function reportText(report: Report): string {
  const { machine, adapter, runs, findings, notes } = report;
  const heading = [
    `hamtile ${report.hamtile}, Node ${machine.node}, ${machine.platform}`,
    `${machine.processor}, ${machine.cores} cores, ${Math.round(machine.memoryBytes / 2 ** 30)} GiB`,
    ...(adapter ? [`Adapter: ${adapter.name} (${adapter.kind})`] : []),
  ];
  const sections = [heading.join('\n'), runTable(runs), findingTable(findings), notes.join('\n')];
  return `${sections.filter((section) => section !== '').join('\n\n')}\n`;
}

/** Seconds by stage. `other` is the rest of the process: mostly starting Node, loading code and exiting. */
function runTable(runs: Report['runs']): string {
  const stages = [...new Set(runs.flatMap(({ summary }) => Object.keys(summary.seconds)))];
  const rows = runs.map(({ workload, device, seconds, peakBytes, summary }) => {
    const staged = Object.values(summary.seconds).reduce((sum, each) => sum + each, 0);
    return [
      workload,
      device === 'auto' ? `auto: ${summary.device?.kind}` : device,
      seconds.toFixed(2),
      peakBytes ? (peakBytes / 1e9).toFixed(2) : '',
      ...stages.map((stage) => summary.seconds[stage]?.toFixed(2) ?? ''),
      Math.max(0, seconds - staged).toFixed(2),
    ];
  });
  return table(['Workload', 'Device', 'Seconds', 'Peak GB', ...stages, 'other'], rows);
}

function findingTable(findings: Report['findings']): string {
  const workloads = [...new Set(findings.map(({ workload }) => workload))];
  const rows = workloads.flatMap((name) =>
    findings
      .filter(({ workload }) => workload === name)
      .map(({ measure, value, unit, target, verdict }, index) => [
        index === 0 ? name : '',
        measure,
        amount(value, unit),
        limit(target, 'must', unit),
        limit(target, 'aim', unit),
        verdict ?? '',
      ]),
  );
  return table(['Workload', 'Measure', 'Value', 'Must reach', 'Aim for', 'Verdict'], rows);
}

function limit(target: Target | undefined, which: 'must' | 'aim', unit: string): string {
  const value = target?.[which];
  if (value === undefined || !Number.isFinite(value)) return '';
  return `${target?.bound === 'at most' ? '<=' : '>='} ${amount(value, unit)}`;
}

function amount(value: number, unit: string): string {
  const digits = Math.abs(value) >= 100 ? Math.round(value) : Number(value.toPrecision(3));
  return unit === 'x' ? `${digits}x` : `${digits} ${unit}`.trimEnd();
}

export function table(header: string[], rows: string[][]): string {
  if (rows.length === 0) return '';
  const widths = header.map((title, column) => Math.max(title.length, ...rows.map((row) => row[column].length)));
  const line = (cells: string[]): string =>
    `| ${cells.map((cell, column) => cell.padEnd(widths[column])).join(' | ')} |`;
  return [header, widths.map((width) => '-'.repeat(width)), ...rows].map(line).join('\n');
}
