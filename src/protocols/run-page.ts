import { type Page, type Section, table } from '../report/blocks.js';
import type { RunRecord } from './run-protocol.js';

/** The report: the protocol's sections, and then what the run was given and what it wrote. */
export function runPage(record: RunRecord, sections: Section[]): Page {
  const { protocol, version, startedAt, inputs, settings, origins, outputs, summary } = record;
  const keys = Object.keys(origins).filter((key) => settings[key] !== undefined);
  const blocks = [
    table(
      { title: 'Inputs', folded: true },
      ['Role', 'File', 'Bytes', 'Modified'],
      inputs.map(({ role, name, size, modifiedAt }) => [role, name, size ?? null, modifiedAt ?? null]),
    ),
    table(
      { title: 'Settings', folded: true },
      ['Setting', 'Value', 'From'],
      keys.map((key) => [key, String(settings[key]), origins[key]]),
    ),
    table(
      { title: 'Steps', folded: true },
      ['Step', 'Reused', 'Seconds'],
      summary.steps.map(({ name, reused, seconds }) => [name, reused ? 'yes' : 'no', seconds]),
    ),
    table(
      { title: 'Outputs', folded: true },
      ['File'],
      outputs.map((name) => [name]),
    ),
  ];
  return {
    title: `${protocol} report`,
    subtitle: `hamtile ${version}, ${startedAt.slice(0, 16).replace('T', ' ')} UTC`,
    warnings: summary.warnings,
    sections: [...sections, { title: 'This run', blocks }],
  };
}
