import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { type RecordBatch, type Schema, Table } from 'apache-arrow';
import { Devices } from '../../src/devices/devices.js';
import { readTable } from '../../src/formats/read-table.js';
import { toRecordBatch } from '../../src/formats/table.js';
import { writeTable } from '../../src/formats/write-table.js';
import { parseOptions } from '../../src/operations/options/parse-options.js';
import { OPERATIONS } from '../../src/operations/registry.js';
import { emptySummary } from '../../src/summary.js';

export function file(name: string, content: string | Uint8Array, chunkBytes = 65_536) {
  const bytes = Buffer.from(content);
  return {
    name,
    size: bytes.length,
    async *chunks() {
      for (let at = 0; at < bytes.length; at += chunkBytes) yield bytes.subarray(at, at + chunkBytes);
    },
  };
}

export function toRows(schema: Schema, batches: RecordBatch[]) {
  const plain = (value) => (typeof value === 'bigint' ? Number(value) : value);
  return new Table(schema, batches)
    .toArray()
    .map((row) => Object.fromEntries(Object.entries(row.toJSON()).map(([key, value]) => [key, plain(value)])));
}

export async function readRows(content: string | Uint8Array, options = {}, name = 'reads') {
  const summary = emptySummary('test');
  const table = await readTable(file(name, content), options, summary, {});
  const batches = [];
  for await (const batch of table.batches) batches.push(toRecordBatch(table.schema, batch));
  return { rows: toRows(table.schema, batches), summary, findings: summary.inputs[0] };
}

/** FASTQ text from `[header, bases, qualities?]`, or from bases alone. */
export function fastq(reads: (string | string[])[]) {
  return reads
    .map((read, index) => (typeof read === 'string' ? [`r${index + 1}`, read] : read))
    .map(([header, bases, qualities = 'I'.repeat(bases.length)]) => `@${header}\n${bases}\n+\n${qualities}\n`)
    .join('');
}

export function seeded(seed: number) {
  let state = seed * 2654435761 + 1;
  const below = (limit: number) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * limit);
  };
  const pick = <Item>(items: ArrayLike<Item>) => items[below(items.length)];
  const text = (length: number, letters = 'ACGT') => Array.from({ length }, () => pick(letters)).join('');
  return { below, pick, text };
}

/** Runs an operation as any surface does. `inputs` is the main input, or all inputs by role. */
export async function run(name: string, inputs, options = {}) {
  const { result, summary } = await startOperation(name, inputs, options);
  const batches = [];
  for await (const batch of result.batches) batches.push(batch);
  return { rows: toRows(result.schema, batches), summary, columns: result.schema.names };
}

export async function runToText(name: string, inputs, options, format) {
  const { result, summary } = await startOperation(name, inputs, options);
  const chunks = [];
  for await (const chunk of writeTable(result, format)) chunks.push(chunk);
  return { text: Buffer.concat(chunks).toString(), summary };
}

export async function startOperation(name: string, inputs, options) {
  const operation = await OPERATIONS[name]();
  const sources = typeof inputs === 'string' ? [file('reads.fq', inputs)] : inputs;
  const result = await operation.run(
    Array.isArray(sources) ? { input: sources } : sources,
    parseOptions(operation.options, { device: 'cpu', ...options }),
    { devices: new Devices() },
  );
  return { result, summary: result.summary };
}

/** The rows dropped for each reason. */
export function droppedRows(summary) {
  return Object.fromEntries(Object.entries(summary.dropped).map(([reason, { rows }]) => [reason, rows]));
}

export function reverseComplement(bases: string) {
  return [...bases]
    .map((base) => 'TGCAN'['ACGTN'.indexOf(base)])
    .reverse()
    .join('');
}

export const hasTestData = Boolean(process.env.HAMTILE_TEST_DATA);

export function dataFile(path: string) {
  return file(path, readFileSync(`${process.env.HAMTILE_TEST_DATA}/${path}`));
}

export function dataText(path: string) {
  const bytes = readFileSync(`${process.env.HAMTILE_TEST_DATA}/${path}`);
  return (path.endsWith('.gz') ? gunzipSync(bytes) : bytes).toString();
}
