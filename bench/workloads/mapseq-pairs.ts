import { appendFile, writeFile } from 'node:fs/promises';
import { mix, Random } from './random.js';
import { compressBlock, QUALITIES } from './reads.js';

// Molecule m belongs to neuron m / 64, and its slot m % 64 makes it a spike-in, a molecule of the injection site or one
// of four targets. All else follows from hashes, so nothing is stored for a molecule but how it was read.

const SLOTS = 64;
const SPIKE_SLOTS = 6;
const INJECTION_SLOTS = 30;
const READS_PER_MOLECULE = 5;
const BRAINS = 2;
/** The first is the injection site. */
const SAMPLES_PER_BRAIN = 24;
const LENGTH = 52;
/** The share of pairs with one wrong base, and of those with an N. */
const [ERROR_SHARE, UNKNOWN_SHARE] = [0.15, 0.005];
const PAIRS_PER_BLOCK = 50_000;
const BASES = Buffer.from('ACGT');
const SPIKE = [...'CGTCAGTC'].map((letter) => 'ACGT'.indexOf(letter));
const MATES = [
  { from: 0, to: 32, tail: 'GTAC' },
  { from: 32, to: LENGTH, tail: 'CACG' },
];

export interface MapseqFiles {
  reads: string[];
  samples: string;
  ssi: string;
  /** The UMIs of each real barcode and sample that two pairs read without error, by `barcode label`. */
  truth: Map<string, number>;
}

/** A MAPseq experiment as gzipped pairs of 36 and 24 bases. It grows with `pairs`, at five reads a molecule. */
export async function writeMapseqPairs(stem: string, pairs: number): Promise<MapseqFiles> {
  const files = {
    reads: [1, 2].map((mate) => `${stem}_R${mate}.fastq.gz`),
    samples: `${stem}.tsv`,
    ssi: `${stem}.ssi`,
  };
  const numbers = Array.from({ length: BRAINS * SAMPLES_PER_BRAIN }, (_, sample) => sample);
  const describe = (sample: number): string =>
    [
      sample + 1,
      sample % SAMPLES_PER_BRAIN ? 'target' : 'injection',
      `B${Math.floor(sample / SAMPLES_PER_BRAIN)}`,
    ].join('\t');
  await writeFile(files.samples, ['rtprimer\tsiteinfo\tbrain', ...numbers.map(describe)].join('\n'));
  await writeFile(files.ssi, numbers.map((sample) => `BC${sample + 1}\t${spell(indexOf(sample))}\n`).join(''));
  const cleanReads = new Uint8ClampedArray(SLOTS * Math.ceil(pairs / READS_PER_MOLECULE / SLOTS));
  let written: Promise<unknown> = Promise.all(files.reads.map((path) => writeFile(path, '')));
  for (const blocks of pairBlocks(pairs, cleanReads)) {
    await written;
    written = Promise.all(blocks.map(async (block, mate) => appendFile(files.reads[mate], await compressBlock(block))));
  }
  await written;
  return { ...files, truth: countMolecules(cleanReads) };
}

const spell = (codes: ArrayLike<number>): string => Array.from(codes, (code) => 'ACGT'[code]).join('');

/** Three digits, the same again and two of their sums: any two indexes differ in three bases. */
function indexOf(sample: number): number[] {
  const [a, b, c] = [sample & 3, (sample >> 2) & 3, (sample >> 4) & 3];
  return [a, b ^ 1, c ^ 2, a ^ 3, b, c ^ 1, a ^ b, b ^ c];
}
const INDEXES = Array.from({ length: BRAINS * SAMPLES_PER_BRAIN }, (_, sample) => indexOf(sample));

/** Writes a molecule's base codes, and returns its sample. */
function layOut(molecule: number, codes: Uint8Array): number {
  const [neuron, slot] = [Math.floor(molecule / SLOTS), molecule % SLOTS];
  const isSpike = slot < SPIKE_SLOTS;
  const seed = mix(2 * (isSpike ? molecule : neuron) + (isSpike ? 1 : 2));
  const second = mix(seed + 1);
  for (let base = 0; base < 16; base++) {
    codes[base] = (seed >>> (2 * base)) & 3;
    codes[16 + base] = (second >>> (2 * base)) & 3;
  }
  // A neuron differs from the spike-ins' mark in every base, so that no chain of errors joins the two.
  for (let base = 0; base < 6; base++) codes[24 + base] = SPIKE[base] ^ (isSpike ? 0 : 1 + (codes[24 + base] % 3));
  for (let base = 30; base < 32; base++) codes[base] = isSpike ? SPIKE[base - 24] : codes[base] | 1;
  const choice = mix(seed + 2 + (isSpike ? 0 : Math.min(3, Math.clz32(mix(molecule + 1))))) >>> 0;
  const target = isSpike ? choice % SAMPLES_PER_BRAIN : 1 + (choice % (SAMPLES_PER_BRAIN - 1));
  const sample =
    SAMPLES_PER_BRAIN * (neuron % BRAINS) + (isSpike || slot >= SPIKE_SLOTS + INJECTION_SLOTS ? target : 0);
  // The slot stands three times in the UMI, so that one error in each never makes two UMIs equal.
  const umi = mix(second + sample) ^ (slot * 0x10101);
  for (let base = 0; base < 12; base++) codes[32 + base] = (umi >>> (2 * base)) & 3;
  for (let base = 0; base < 8; base++) codes[44 + base] = INDEXES[sample][base];
  return sample;
}

function* pairBlocks(pairs: number, cleanReads: Uint8ClampedArray): Generator<Buffer[]> {
  const random = new Random(1);
  const errors = new Uint8Array(cleanReads.length);
  const codes = new Uint8Array(LENGTH);
  for (let first = 0; first < pairs; first += PAIRS_PER_BLOCK) {
    const blocks = MATES.map(() => Buffer.allocUnsafe(PAIRS_PER_BLOCK * 160));
    const ends = [0, 0];
    for (let pair = first; pair < Math.min(pairs, first + PAIRS_PER_BLOCK); pair++) {
      const molecule = Math.floor(random.uniform() ** 1.5 * cleanReads.length);
      layOut(molecule, codes);
      const fate = random.uniform();
      const unknown = fate < UNKNOWN_SHARE ? 30 + random.below(2) : -1;
      // A molecule never gets the same error twice, so no wrong sequence has two reads.
      if (unknown < 0 && fate < ERROR_SHARE && errors[molecule] < 3 * LENGTH) {
        const variant = ((mix(molecule + 7) >>> 0) + 37 * errors[molecule]++) % (3 * LENGTH);
        codes[variant % LENGTH] ^= 1 + Math.floor(variant / LENGTH);
      } else if (unknown < 0) cleanReads[molecule]++;
      const name = `@A00741:88:HLW3KDRXY:1:${1101 + (pair >> 16)}:${1000 + random.below(30_000)}:${1000 + ((pair & 0xffff) >> 1)}`;
      for (const [mate, { from, to, tail }] of MATES.entries()) {
        const block = blocks[mate];
        let end = ends[mate] + block.write(`${name} ${mate + 1}:N:0:GTCCGGTT\n`, ends[mate], 'latin1');
        for (let base = from; base < to; base++) block[end++] = base === unknown ? 78 : BASES[codes[base]];
        end += block.write(`${tail}\n+\n`, end, 'latin1');
        for (let base = 0, draws = 0; base < to - from + tail.length; base++, draws >>>= 6) {
          if (base % 5 === 0) draws = random.below(2 ** 30);
          block[end++] = QUALITIES[draws & 63];
        }
        block[end++] = 10;
        ends[mate] = end;
      }
    }
    yield blocks.map((block, mate) => block.subarray(0, ends[mate]));
  }
}

function countMolecules(cleanReads: Uint8ClampedArray): Map<string, number> {
  const truth = new Map<string, number>();
  const codes = new Uint8Array(LENGTH);
  const letters = Buffer.alloc(LENGTH);
  for (let molecule = 0; molecule < cleanReads.length; molecule++) {
    if (cleanReads[molecule] < 2 || molecule % SLOTS < SPIKE_SLOTS) continue;
    const sample = layOut(molecule, codes);
    for (let base = 0; base < LENGTH; base++) letters[base] = BASES[codes[base]];
    const sequence = letters.toString('latin1');
    if (/A{8}|C{8}|G{8}|T{8}/.test(sequence)) continue;
    const key = `${sequence.slice(0, 30)} BC${sample + 1}`;
    truth.set(key, 1 + (truth.get(key) ?? 0));
  }
  return truth;
}
