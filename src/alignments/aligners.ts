import { spawn } from 'node:child_process';
import { createReadStream } from 'node:fs';
import { rm, writeFile } from 'node:fs/promises';
import { availableParallelism } from 'node:os';
import { join, resolve } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { HamtileError } from '../errors.js';
import type { ByteSource } from '../formats/source.js';
import { isOnPath } from '../on-path.js';
import type { Monitor } from '../progress.js';
import { systemReason } from '../system-reason.js';
import { plainGenome } from './plain-genome.js';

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
const MESSAGE_CHARACTERS = 4000;
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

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
  // One part, however large the genome: from several, minimap2 writes no header and several primary alignments.
  const [program, words] =
    aligner.name === 'minimap2'
      ? ['minimap2', ['-x', aligner.preset ?? 'sr', '-I', '1000G', '-t', threadsOf(aligner), '-d', index]]
      : ['subread-buildindex', ['-o', index]];
  const copy = resolve(folder, 'plain-genome.fa');
  try {
    await writeFile(copy, plainGenome(genome), { signal: monitor.signal }).catch((cause) => {
      const reason = systemReason(cause);
      throw reason ? new HamtileError('output', `${copy}: cannot be written: ${reason}`, { cause }) : cause;
    });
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
      const own = ['-a', '-x', preset, '--secondary=no', '-t', threadsOf(aligner)];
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

/** Subread takes at most 64. */
function threadsOf({ threads = availableParallelism() }: Aligner): string {
  return String(Math.min(64, threads));
}

/** The program's standard output. No shell sees the words, and leaving early ends the program. */
async function* runProgram(
  program: string,
  words: string[],
  cwd: string,
  { signal }: Monitor,
  input: AsyncIterable<Uint8Array> | [] = [],
): AsyncGenerator<Uint8Array> {
  signal?.throwIfAborted();
  const child = spawn(program, words, { cwd, signal, stdio: 'pipe' });
  const fed = pipeline(input, child.stdin).catch((error: unknown) => error);
  let messages = '';
  child.stderr.setEncoding('utf8').on('data', (text) => {
    messages = (messages + text).slice(-MESSAGE_CHARACTERS);
  });
  const ended = new Promise<string | null>((settle) => {
    child.on('error', (error) => settle(error.message));
    child.on('close', (code, killer) => settle(code === 0 ? null : (killer ?? `exit code ${code}`)));
  });
  const stop = (): boolean => child.kill();
  // A signal that nobody handles ends this process with no exit event, and the aligner would work on for nobody.
  const interrupt = (name: NodeJS.Signals): void => {
    if (process.listenerCount(name) > 0) return;
    stop();
    process.kill(process.pid, name);
  };
  process.once('exit', stop);
  for (const name of SIGNALS) process.prependOnceListener(name, interrupt);
  try {
    yield* child.stdout;
    const failure = await ended;
    signal?.throwIfAborted();
    // A program that has failed also breaks the pipe, and then its own words say more.
    const unfed = await fed;
    if (unfed instanceof HamtileError || (unfed && !failure)) throw unfed;
    // Subread reports some failures only in words.
    const errors = messages.split('\n').filter((line) => /^\W*ERROR\b/.test(line));
    if (!failure && errors.length === 0) return;
    const said = (errors.length > 0 ? errors : messages.trim().split('\n'))
      .slice(-3)
      .join(' ')
      .replace(/[\s|]+/g, ' ')
      .trim();
    const way =
      failure === 'SIGKILL' ? 'It may have run out of memory' : 'Check that the genome is a FASTA file or its index';
    throw new HamtileError(
      'input',
      `${program} failed${failure ? ` (${failure})` : ''}: ${said.replace(/\.$/, '')}. ${way}.`,
    );
  } finally {
    process.off('exit', stop);
    for (const name of SIGNALS) process.off(name, interrupt);
    stop();
    await Promise.all([ended, fed]);
  }
}
