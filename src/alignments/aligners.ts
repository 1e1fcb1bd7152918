import { createReadStream } from 'node:fs';
import { rm, stat, writeFile } from 'node:fs/promises';
import { availableParallelism } from 'node:os';
import { join, resolve } from 'node:path';
import { HamtileError } from '../errors.js';
import type { ByteSource } from '../formats/source.js';
import { isOnPath } from '../on-path.js';
import type { Monitor } from '../progress.js';
import { systemReason } from '../system-reason.js';
import { plainGenome } from './plain-genome.js';
import { runProgram } from './run-program.js';

/** `subjunc` is the Subread aligner that also places reads across introns. */
export const ALIGNERS = ['subread', 'subjunc', 'minimap2'] as const;
export type AlignerName = (typeof ALIGNERS)[number];

export interface Aligner {
  name: AlignerName;
  /** minimap2's `-x`: `sr` for short reads, `splice` for long cDNA, `map-ont` for long reads without introns. */
  preset?: 'sr' | 'splice' | 'map-ont';
  /** Further arguments of the aligning command. They are the caller's own, never a user's text. */
  words?: string[];
  threads?: number;
}

const PROGRAMS: Record<AlignerName, string[]> = {
  subread: ['subread-align', 'subread-buildindex'],
  subjunc: ['subjunc', 'subread-buildindex'],
  minimap2: ['minimap2'],
};
/** The files of a Subread index are its name with these endings. */
const SUBREAD_INDEX = /\.(?:\d\d\.b\.(?:array|tab)|files|reads)$/;

/** Says what to install if the aligner is missing. Call it before any long work. */
export function requireAligner(name: AlignerName): void {
  const missing = PROGRAMS[name].find((program) => !isOnPath(program));
  if (!missing) return;
  const product = name === 'minimap2' ? name : 'subread';
  const way = `Install it with "apt install ${product}" or "conda install -c bioconda ${product}", or give aligned reads`;
  throw new HamtileError('usage', `The aligner ${missing} is not on PATH. ${way}.`);
}

/**
 * Indexes a FASTA file into `folder`, and returns what `alignReads` takes as the index. A genome that is already an
 * index (a `.mmi` file, or any file of a Subread index) is used where it is.
 */
export async function indexGenome(aligner: Aligner, genome: string, folder: string, monitor: Monitor): Promise<string> {
  requireAligner(aligner.name);
  const index = indexPath(aligner, genome, folder);
  if (isIndex(aligner, genome)) return index;
  if (genome.endsWith('.mmi') || SUBREAD_INDEX.test(genome)) {
    const cause = `this is the index of another aligner than ${aligner.name}`;
    throw new HamtileError(
      'usage',
      `${genome}: ${cause}. Give the genome as FASTA, or align with the index's program.`,
    );
  }
  const copy = resolve(folder, 'plain-genome.fa');
  try {
    await writeFile(copy, plainGenome(genome), { signal: monitor.signal }).catch((cause) => {
      const reason = systemReason(cause);
      throw reason ? new HamtileError('output', `${copy}: cannot be written: ${reason}`, { cause }) : cause;
    });
    // One part, however large the genome: from several, minimap2 writes no header and several primary alignments.
    const [program, words] =
      aligner.name === 'minimap2'
        ? ['minimap2', ['-x', aligner.preset ?? 'sr', '-I', '1000G', '-t', threadsOf(aligner), '-d', index]]
        : ['subread-buildindex', ['-M', subreadMegabytes((await stat(copy)).size), '-o', index]];
    for await (const _ of runProgram(program, [...words, copy], folder, monitor));
  } finally {
    await rm(copy, { force: true });
  }
  return index;
}

/** What `indexGenome` returns, for a folder that it has filled before. */
export function indexPath(aligner: Aligner, genome: string, folder: string): string {
  if (isIndex(aligner, genome)) return resolve(genome).replace(SUBREAD_INDEX, '');
  return resolve(folder, aligner.name === 'minimap2' ? 'genome.mmi' : 'genome');
}

/**
 * Aligns a FASTQ file, plain or gzipped, when its result is read: SAM or BAM, in the order of the reads. minimap2 also
 * takes the file's bytes.
 */
export function alignReads(
  aligner: Aligner,
  index: string,
  reads: string | AsyncIterable<Uint8Array>,
  scratch: string,
  monitor: Monitor,
): ByteSource {
  const { name, preset = 'sr', words = [] } = aligner;
  const [program] = PROGRAMS[name];
  async function* chunks(): AsyncGenerator<Uint8Array> {
    requireAligner(name);
    const [path, input] = typeof reads === 'string' ? [resolve(reads)] : ['-', reads];
    if (name === 'minimap2') {
      // Without --frag=no, `sr` takes neighbouring reads of one name for mates.
      const own = ['-a', '-x', preset, '--frag=no', '--secondary=no', '-t', threadsOf(aligner)];
      yield* runProgram(program, [...own, ...words, resolve(index), path], scratch, monitor, input);
      return;
    }
    // Subread keeps the order of the reads only in a BAM file.
    const output = join(resolve(scratch), 'subread.bam');
    const own = [
      ...(name === 'subread' ? ['-t', '0'] : []),
      '--multiMapping',
      '--keepReadOrder',
      '-T',
      threadsOf(aligner),
    ];
    const files = ['-i', resolve(index), '-r', path, '-o', output];
    try {
      for await (const _ of runProgram(program, [...own, ...words, ...files], scratch, monitor));
      yield* createReadStream(output, { highWaterMark: 2 ** 20 });
    } finally {
      for (const ending of ['', '.indel.vcf', '.summary', '.junction.bed']) await rm(output + ending, { force: true });
    }
  }
  return { name: `the output of ${program}`, chunks };
}

function isIndex({ name }: Aligner, genome: string): boolean {
  return name === 'minimap2' ? genome.endsWith('.mmi') : SUBREAD_INDEX.test(genome);
}

/** Subread sizes its hash table by this, and at its default of 8,000 takes seconds to load even the smallest index. */
function subreadMegabytes(genomeBytes: number): string {
  return String(Math.min(8000, 100 + Math.ceil((16 * genomeBytes) / 1e6)));
}

/** Subread takes at most 64. */
function threadsOf({ threads = availableParallelism() }: Aligner): string {
  return String(Math.min(64, threads));
}
