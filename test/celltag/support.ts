import { mkdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { bench, recordsOf } from '../bulk/support.js';
import { samtools } from '../cells/support.js';

/** A distinct 8-mer for each number. */
export const tag = (number) =>
  Array.from({ length: 8 }, (_, at) => 'ACGT'[((number * 40503) >> (2 * at)) & 3]).join('');

export const tsv = (header, rows) => `${[header.split(' '), ...rows].map((row) => row.join('\t')).join('\n')}\n`;

/** A matrix in long form, from each cell's tags as numbers. */
export const matrixOf = (cells) =>
  tsv(
    'cell tag umis',
    Object.entries(cells).flatMap(([cell, tags]) => tags.map((number) => [cell, tag(number), 2])),
  );

/** Clones as sorted lists of cells, whatever their numbers. */
export function partition(records) {
  const clones = new Map();
  for (const { cell, clone } of records) clones.set(clone, [...(clones.get(clone) ?? []), cell]);
  return [...clones.values()].map((cells) => cells.sort().join(' ')).sort();
}

export function celltag() {
  const folder = bench('celltag');
  return {
    ...folder,
    records: (name) => recordsOf(folder.text(name)),
    clones: () => partition(recordsOf(folder.text('clones.tsv'))),
    write(name, content) {
      mkdirSync(dirname(join(dirname(folder.output), name)), { recursive: true });
      return folder.write(name, content);
    },
  };
}

/** An unaligned SAM line. */
export const record = (bases, cell, umi) =>
  [
    'r',
    4,
    '*',
    0,
    0,
    '*',
    '*',
    0,
    0,
    bases,
    '*',
    ...(cell ? [`CB:Z:${cell}`] : []),
    ...(umi ? [`UB:Z:${umi}`] : []),
  ].join('\t');
export const sam = (records) => `@HD\tVN:1.6\n@SQ\tSN:chr1\tLN:1000\n${records.join('\n')}\n`;
export const bam = (records) => samtools(['view', '-b', '-'], sam(records));
