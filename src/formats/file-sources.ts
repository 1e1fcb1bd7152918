import { createReadStream, fstatSync, readdirSync, type Stats, statSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { join, relative } from 'node:path';
import { HamtileError } from '../errors.js';
import { systemReason } from '../system-reason.js';
import type { ByteSource } from './source.js';

const CHUNK_BYTES = 2 ** 20;
const CHUNKS_AHEAD = 4;

/** What sits beside data files and holds no rows: hidden files, notes, indexes, checksums and editors' locks. */
const SIDE_FILE =
  /^(\.|~\$|(thumbs\.db|desktop\.ini|readme(\.md|\.txt)?)$|(md5|sha\d+)(sums?)?(\.txt)?$)|\.(bai|csi|fai|gzi|tbi|md5|sha\d+)$/i;

const READS_FILE = /\.(fastq|fq|bam)(\.\w+)?$/i;
/** Sheets, references, reports and raw signal. Older sequencers wrote their reads to `.txt` files. */
const COMPANION_FILE =
  /((?<!qseq|sequence|fastq|fq)\.txt|\.(csv|tsv|xlsx?|json|ini|ya?ml|xml|md|html?|pdf|docx?|png|zip|log|sh|fa|fasta|fna|gtf|gff3?|bed|pod5|fast5))(\.gz)?$/i;
const MOST_NAMED = 5;

export interface FileSource extends ByteSource {
  /** The same for every path to one file; see `identityOf`. */
  identity?: string;
  /** When a regular file was last written, in milliseconds. */
  modified?: number;
}

/** Tells regular files apart whatever they are called. Some file systems have no inode numbers. */
export function identityOf(stats: Stats): string | undefined {
  return stats.isFile() && stats.ino !== 0 ? `${stats.dev}:${stats.ino}` : undefined;
}

/**
 * A file or pipe, or the data files inside a folder and `depth` levels below it, with `lane2` before `lane10`. A folder
 * with FASTQ or BAM files stands for its reads alone.
 */
export function fileSources(path: string, warnings: string[], depth = 0): FileSource[] {
  const stats = inspect(path, () => statSync(path));
  if (!stats.isDirectory()) return [fileSource(path, stats)];
  const sources = folderSources(path, warnings, depth);
  if (!sources.some(({ name }) => READS_FILE.test(name))) return sources;
  const isCompanion = ({ name }: FileSource): boolean => COMPANION_FILE.test(name);
  const others = sources.filter(isCompanion).map(({ name }) => relative(path, name));
  if (others.length > MOST_NAMED) others.splice(MOST_NAMED, Infinity, `and ${others.length - MOST_NAMED} more`);
  if (others.length > 0) {
    warnings.push(`${path}: these files were not taken for reads: ${others.join(', ')}.`);
  }
  return sources.filter((source) => !isCompanion(source));
}

function folderSources(path: string, warnings: string[], depth: number): FileSource[] {
  const padded = (name: string): string => `${name.replace(/\d+/g, (digits) => digits.padStart(20, '0'))}\0${name}`;
  const names = inspect(path, () => readdirSync(path)).filter((name) => !SIDE_FILE.test(name));
  const sources: FileSource[] = [];
  const folders: string[] = [];
  for (const name of names.sort((a, b) => (padded(a) < padded(b) ? -1 : 1))) {
    const inner = join(path, name);
    const innerStats = inspect(inner, () => statSync(inner));
    if (!innerStats.isDirectory()) sources.push(fileSource(inner, innerStats));
    else if (depth === 0) folders.push(name);
    else if (inspect(inner, () => readdirSync(inner)).some((one) => !SIDE_FILE.test(one)))
      sources.push(...folderSources(inner, warnings, depth - 1));
    else warnings.push(`${inner}: the folder has no files, and was left out.`);
  }
  const inside = `Folders inside it are read only when they are named, as in ${join(path, folders[0] ?? '')}.`;
  if (sources.length === 0) {
    throw new HamtileError('input', `${path}: the folder has no files. ${folders[0] ? inside : 'Check the path.'}`);
  }
  if (folders.length > 0) warnings.push(`${path}: ${inside}`);
  return sources;
}

export function standardInput(): FileSource {
  const name = 'standard input';
  const stats = inspect(name, () => fstatSync(0));
  const size = stats.isFile() ? stats.size : undefined;
  const stream = (): AsyncIterable<Uint8Array> =>
    stats.isFile() ? createReadStream('', { fd: 0, highWaterMark: CHUNK_BYTES }) : process.stdin;
  return { name, size, identity: identityOf(stats), chunks: () => explained(name, stream()) };
}

function fileSource(path: string, stats: Stats): FileSource {
  // Files under /proc and on some network file systems give their size as 0.
  if (!stats.isFile() || stats.size === 0) {
    return { name: path, identity: identityOf(stats), chunks: () => explained(path, createReadStream(path)) };
  }
  const { size, mtimeMs: modified } = stats;
  return {
    name: path,
    size,
    modified,
    identity: identityOf(stats),
    chunks: () => explained(path, readAhead(path, size)),
  };
}

/** The thread pool reads the next chunks while the caller parses this one. */
async function* readAhead(path: string, size: number): AsyncGenerator<Uint8Array> {
  const file = await open(path);
  const readAt = async (position: number): Promise<Uint8Array> => {
    const chunk = Buffer.allocUnsafeSlow(Math.min(CHUNK_BYTES, size - position));
    for (let filled = 0; filled < chunk.length; ) {
      const { bytesRead } = await file.read(chunk, filled, chunk.length - filled, position + filled);
      if (bytesRead === 0) throw changedWhileRead(path);
      filled += bytesRead;
    }
    return chunk;
  };
  const reads: Promise<Uint8Array>[] = [];
  try {
    for (let position = 0; ; ) {
      for (; position < size && reads.length < CHUNKS_AHEAD; position += CHUNK_BYTES) {
        const read = readAt(position);
        // Its failure is thrown when its turn comes.
        read.catch(() => {});
        reads.push(read);
      }
      const next = reads.shift();
      if (!next) break;
      yield await next;
    }
    if ((await file.stat()).size !== size) throw changedWhileRead(path);
  } finally {
    await Promise.allSettled(reads);
    await file.close();
  }
}

function changedWhileRead(path: string): HamtileError {
  return new HamtileError('input', `${path}: the file changed while it was read. Wait until it is complete.`);
}

async function* explained(name: string, chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  try {
    yield* chunks;
  } catch (error) {
    throw unreadable(name, error);
  }
}

function inspect<Value>(name: string, look: () => Value): Value {
  try {
    return look();
  } catch (error) {
    throw unreadable(name, error);
  }
}

function unreadable(name: string, cause: unknown): unknown {
  const reason = systemReason(cause);
  return reason ? new HamtileError('input', `${name}: cannot be read: ${reason}`, { cause }) : cause;
}
