import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { mapseq } from '../../src/protocols/mapseq/mapseq.js';
import { scratchFolder } from '../support/command.js';
import { runHere } from './example.js';

/** Bases with no runs, from a number in base 3. */
function spell(number: number, length: number) {
  let [bases, last] = ['', 0];
  for (let rest = number; bases.length < length; rest = Math.floor(rest / 3)) {
    last = (last + 1 + (rest % 3)) % 4;
    bases += 'ACGT'[last];
  }
  return bases;
}

/** Any two differ in at least five bases. */
export const barcode = (number: number) => spell(number, 6).repeat(5);
export const index = (primer: number) => spell(primer, 8);
export const SPIKE = `${'GATC'.repeat(6)}CGTCAG`;

export interface Molecules {
  barcode: string;
  primer: number;
  umis?: number;
  firstUmi?: number;
  reads?: number;
  tag?: string;
}

export const spikes = (primer: number, umis: number): Molecules => ({ barcode: SPIKE, tag: 'TC', primer, umis });

/** The joined sequence of each read pair. */
export function pairsOf(molecules: Molecules[]) {
  return molecules.flatMap(({ barcode, primer, umis = 1, firstUmi = 0, reads = 2, tag = 'CT' }) =>
    Array.from({ length: umis * reads }, (_, at) => barcode + tag + spell(firstUmi + (at % umis), 12) + index(primer)),
  );
}

/** A sheet has the columns primer, site and brain, and then any of ratio and minimum. Each key of `lanes` names a pair. */
export function experiment(sheet: string[], lanes: Record<string, string[]>) {
  const folder = scratchFolder();
  const write = (name: string, text: string) => {
    writeFileSync(join(folder, name), text);
    return join(folder, name);
  };
  const fastq = (pairs: string[], from: number, to: number) =>
    pairs
      .map((bases, at) => `@p${at}\n${bases.slice(from, to)}\n+\n${'I'.repeat(bases.slice(from, to).length)}\n`)
      .join('');
  const header = 'RT primers for MAPseq,Site information,Brain,Spike-in Ratio,Read Count Minimum';
  const paths = {
    input: Object.entries(lanes).flatMap(([name, pairs]) => [
      write(`${name}_R1.fastq`, fastq(pairs, 0, 32)),
      write(`${name}_R2.fastq`, fastq(pairs, 32, 52)),
    ]),
    samples: write('sheet.csv', [header, ...sheet].join('\n')),
    ssi: write('ssi.txt', Array.from({ length: 20 }, (_, at) => `BC${at + 1}\t${index(at + 1)}\n`).join('')),
  };
  const output = join(folder, 'out');
  const text = (name: string) => readFileSync(join(output, name), 'utf8');
  const cells = (name: string) =>
    text(name)
      .split('\n')
      .slice(0, -1)
      .map((line) => line.split('\t'));
  return {
    ...{ folder, paths, output, write, text, cells },
    has: (name: string) => existsSync(join(output, name)),
    run: (given = {}, more = {}) => runHere(mapseq, { ...paths, ...more }, output, given),
    /** `barcode label type umis reads brain` for each row of a barcode table. */
    rows: (name: string) =>
      cells(name)
        .slice(1)
        .map((row) => row.slice(1, 7).join(' ').trim()),
    barcodes: (name: string) =>
      cells(name)
        .slice(1)
        .map(([first]) => first),
  };
}

/** One brain with two targets and an injection site, and one barcode that passes every filter. */
export const SMALL_SHEET = ['1,target,A', '2,target,A', '3,injection,A'];
export const SMALL_MOLECULES = [
  { barcode: barcode(1), primer: 1, umis: 4 },
  { barcode: barcode(1), primer: 2, umis: 2 },
  { barcode: barcode(1), primer: 3, umis: 10 },
  ...[spikes(1, 2), spikes(2, 6), spikes(3, 3)],
];
export const smallExperiment = () => experiment(SMALL_SHEET, { a: pairsOf(SMALL_MOLECULES) });
