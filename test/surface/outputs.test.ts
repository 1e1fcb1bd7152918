import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import * as exported from '../../src/index.js';
import { flagOf } from '../../src/operations/options/describe-options.js';
import { OPERATIONS } from '../../src/operations/registry.js';
import { PROTOCOLS } from '../../src/protocols/registry.js';
import { scratchFolder } from '../support/command.js';
import { operationExamples, protocolExamples } from './examples.js';

const library = { ...exported };
const SNAKE_CASE = /^[a-z][a-z0-9]*(_[a-z0-9]+)*$/;
const CAMEL_CASE = /^[a-z][a-zA-Z0-9]*$/;
/** Names that are the examples' data, or that come from a file format or an original pipeline. */
const GIVEN_NAME = /^(|[ACGTN]+|SAMPLE.*|BC\d+|R1|[A-Z]{2}|CellTagV1)$/;
const WITHOUT_HEADER = /_clusters\.csv$(?<!merged_clusters\.csv)|_matrix\//;
const COMMON_KEYS = ['operation', 'inputs', 'rows', 'count', 'dropped', 'warnings', 'seconds', 'device'];

const title = (name, options, inputs) =>
  [
    name,
    ...Object.keys(inputs).map((role) => `${flagOf(role)} FILE`),
    ...Object.entries(options).map(([key, value]) => (value === true ? flagOf(key) : `${flagOf(key)} ${value}`)),
  ].join(' ');

/** The keys of a JSON value, nested as they are there. Those of a list are its first item's. */
function keysOf(value) {
  if (Array.isArray(value)) return `[${keysOf(value[0]).slice(1, -1)}]`;
  if (typeof value !== 'object' || value === null) return '';
  const entries = Object.entries(value).filter(([, inner]) => inner !== undefined);
  for (const [key] of entries) if (!GIVEN_NAME.test(key)) expect.soft(key).toMatch(CAMEL_CASE);
  return `{${entries.map(([key, inner]) => key + keysOf(inner)).join(' ')}}`;
}

function ownKeys(summary) {
  expect(Object.keys(summary)).toEqual(expect.arrayContaining(COMMON_KEYS.slice(0, -1)));
  const own = Object.entries(summary).filter(([key]) => !COMMON_KEYS.includes(key));
  return `  summary: ${keysOf(Object.fromEntries(own))}`;
}

function checked(columns) {
  for (const column of columns) if (!GIVEN_NAME.test(column)) expect.soft(column).toMatch(SNAKE_CASE);
  return columns;
}

function describeFile(folder, name) {
  const stored = readFileSync(join(folder, name));
  if (name === 'row_counts.json') return `${name}: ${Object.keys(JSON.parse(stored)).join(' ')}`;
  if (name === 'bank.json') return `${name}: ${keysOf(JSON.parse(stored))}`;
  if (!/\.[ct]sv(\.gz)?$/.test(name) || WITHOUT_HEADER.test(name)) return name;
  const [header] = String(name.endsWith('.gz') ? gunzipSync(stored) : stored).split('\n');
  return `${name}: ${checked(header.split(/[\t,]/)).join(' ')}`;
}

test('operations give the recorded columns and summary keys, in snake_case and camelCase', async () => {
  const examples = operationExamples();
  expect([...new Set(examples.map(([name]) => name))]).toEqual(Object.keys(OPERATIONS));
  const lines = [];
  for (const [name, input, options, inputs = {}] of examples) {
    const device = name === 'convert' ? {} : { device: 'cpu' };
    const {
      table,
      schema = table?.schema,
      summary,
      ...rest
    } = await library[name](input, { ...options, ...inputs, ...device });
    for await (const _ of rest.batches ?? rest.chunks ?? []);
    if (lines.length === 0) lines.push(`A whole summary: ${keysOf(summary)}`, '');
    lines.push(`${title(name, options, inputs)} < ${summary.inputs.find((source) => source.name === 'input').format}`);
    if (schema) {
      checked(schema.names);
      lines.push(`  columns: ${schema.fields.map((field) => `${field.name}:${field.type}`).join(' ')}`);
    }
    lines.push(ownKeys(summary));
  }
  await expect(`${lines.join('\n')}\n`).toMatchFileSnapshot('records/operations.txt');
});

test('protocols write the recorded files, columns and summary keys, in snake_case and camelCase', async () => {
  const examples = protocolExamples();
  expect([...new Set(examples.map(([name]) => name))]).toEqual(Object.keys(PROTOCOLS));
  const lines = [];
  let output: string;
  for (const [name, given, options, inputs = {}] of examples) {
    const input = typeof given === 'function' ? given(output) : given;
    output = join(scratchFolder(), 'out');
    const { summary } = await library.run(name, input, { ...options, ...inputs, output, device: 'cpu' });
    if (lines.length === 0) {
      const record = JSON.parse(readFileSync(join(output, 'run.json'), 'utf8'));
      lines.push(`run.json: ${keysOf({ ...record, settings: {}, origins: {}, summary: {} })}`, '');
    }
    lines.push(title(`run ${name}`, options, inputs), ownKeys(summary));
    for (const file of summary.outputs.toSorted()) lines.push(`  ${describeFile(output, file)}`);
  }
  await expect(`${lines.join('\n')}\n`).toMatchFileSnapshot('records/protocols.txt');
});
