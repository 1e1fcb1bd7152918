import { type RecordBatch, type Schema, Table } from 'apache-arrow';
import { readTable } from '../../src/formats/read-table.js';
import { toRecordBatch } from '../../src/formats/table.js';
import { emptySummary } from '../../src/operations/operation.js';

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
