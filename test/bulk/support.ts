import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { run } from '../../src/index.js';
import { scratchFolder } from '../support/command.js';

/** Each read is its bases, or its bases and qualities. */
export const fastq = (reads) =>
  reads
    .map((read, index) => {
      const [bases, scores = 'I'.repeat(bases.length)] = [read].flat();
      return `@r${index}\n${bases}\n+\n${scores}\n`;
    })
    .join('');

export const times = (count, read) => Array(count).fill(read);

export const cellsOf = (text, delimiter = '\t') =>
  text
    .split('\n')
    .filter(Boolean)
    .map((line) => line.split(delimiter));

export function recordsOf(text) {
  const [header, ...rows] = cellsOf(text);
  return rows.map((row) => Object.fromEntries(header.map((name, column) => [name, row[column]])));
}

/** A scratch folder in which a protocol is run, again and again into the same output. */
export function bench(protocol) {
  const folder = scratchFolder();
  const output = join(folder, 'out');
  const text = (name) => readFileSync(join(output, name), 'utf8');
  return {
    output,
    text,
    lines: (name) => cellsOf(text(name)).map((row) => row.join(' ')),
    write(name, content) {
      writeFileSync(join(folder, name), content);
      return join(folder, name);
    },
    go: async (input, options = {}) => (await run(protocol, input, { device: 'cpu', output, ...options })).summary,
  };
}

export const droppedOf = ({ dropped }) =>
  Object.fromEntries(Object.entries(dropped).map(([reason, { count }]) => [reason, count]));

export const redone = ({ steps }) => steps.filter(({ reused }) => !reused).map(({ name }) => name);
