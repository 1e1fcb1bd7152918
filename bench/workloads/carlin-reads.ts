import type { TargetArray } from '../../src/protocols/carlin/array.js';
import type { Random } from './random.js';

const BASES = 'ACGT';
const COMPLEMENTS: Record<string, string> = { A: 'T', C: 'G', G: 'C', T: 'A' };
const INDEL_SHARE = 0.05;

export interface CarlinMolecule {
  /** Empty in bulk. */
  cell: string;
  umi: string;
  insert: string;
  reads: number;
}

export function randomBases(random: Random, length: number): string {
  return Array.from({ length }, () => BASES[random.below(4)]).join('');
}

export function reversed(bases: string): string {
  return Array.from(bases, (_, index) => COMPLEMENTS[bases[bases.length - 1 - index]]).join('');
}

/** One to three repairs of cuts: a short deletion, an insertion, or a deletion from one cut to another. */
export function editedArray({ reference, motifs }: TargetArray, random: Random): string {
  const cuts = motifs.filter(({ kind }) => kind === 'cutsite').map(({ end }) => end - 3);
  let [edited, used] = ['', 0];
  for (let site = random.below(cuts.length), left = 1 + random.below(3); site < cuts.length && left > 0; left--) {
    const kind = random.below(3);
    const last = kind === 2 ? site + random.below(cuts.length - site) : site;
    if (kind === 0) edited += reference.slice(used, cuts[site]) + randomBases(random, 1 + random.below(6));
    else edited += reference.slice(used, cuts[site] - 1 - random.below(8));
    used = kind === 0 ? cuts[site] : cuts[last] + random.below(4);
    site = last + 2 + random.below(3);
  }
  return edited + reference.slice(used);
}

/** Each base is misread with the chance `rate`, and one error in twenty is an indel. */
export function misread(bases: string, rate: number, random: Random): string {
  const skip = (): number => Math.floor(Math.log(1 - random.uniform()) / Math.log1p(-rate));
  let [read, used] = ['', 0];
  for (let at = rate > 0 ? skip() : bases.length; at < bases.length; at += 1 + skip()) {
    const other = BASES[(BASES.indexOf(bases[at]) + 1 + random.below(3)) % 4];
    const indel = random.uniform() < INDEL_SHARE ? ['', bases[at] + other][random.below(2)] : undefined;
    read += bases.slice(used, at) + (indel ?? other);
    used = at + 1;
  }
  return read + bases.slice(used);
}

/** FASTQ records: a merged bulk read, or for a molecule with a cell the two of a 10x pair. */
export function* carlinRecords(
  { definition }: TargetArray,
  molecules: Iterable<CarlinMolecule>,
  errorRate: number,
  random: Random,
): Generator<string[]> {
  let number = 0;
  for (const { cell, umi, insert, reads } of molecules) {
    const amplicon = definition.primer5 + insert + definition.secondary + definition.primer3;
    const mates = cell ? [cell + umi, amplicon] : [umi + reversed(amplicon)];
    for (let read = 0; read < reads; read++, number++) {
      yield mates.map((mate) => {
        const bases = misread(mate, errorRate, random);
        return `@r${number}\n${bases}\n+\n${'I'.repeat(bases.length)}\n`;
      });
    }
  }
}
