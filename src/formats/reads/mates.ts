import type { DropReason } from '../../drop-reasons.js';
import { HamtileError } from '../../errors.js';
import type { Lane, MateSettings } from './lanes.js';
import { FLAG, pickReads, type ReadBatch, resumed, rowRange } from './read-batch.js';
import { mateNumber, quotedName, sameFragment } from './read-names.js';

/** A lane's reads, with a batch for each label. Row n of every batch comes from the same fragment. */
export interface Fragments {
  labels: string[];
  batches: AsyncIterable<ReadBatch[]>;
}

type Drop = (reason: DropReason, rows: number) => void;

/** Pairs are recognised in a file by this many records at its start. */
const SAMPLE_RECORDS = 8;

/** Brings the mates of each fragment together. Alignments that repeat a read are dropped, so each is there once. */
export async function joinMates(
  { tables, labels }: Lane,
  files: AsyncIterable<ReadBatch>[],
  settings: MateSettings,
  drop: Drop,
): Promise<Fragments> {
  const checksNames = !settings.ignoreReadNames;
  const streams = files.map((batches) => without(batches, FLAG.notPrimary, 'secondaryAlignment', drop));
  if (streams.length > 1) {
    for (const [mate, { findings }] of tables.entries()) findings.read = labels[mate];
    const names = tables.map(({ name }) => name);
    return { labels, batches: sideBySide(streams, names, checksNames) };
  }
  const first = await streams[0].next();
  const batches = resumed(first, streams[0]);
  const { mates = 'auto' } = settings;
  if (mates === 'interleaved' || (mates === 'auto' && !first.done && looksInterleaved(first.value, settings))) {
    tables[0].findings.interleaved = true;
    return { labels: ['R1', 'R2'], batches: inPairs(batches, checksNames) };
  }
  async function* alone(): AsyncGenerator<ReadBatch[]> {
    const reads = mates === 'none' ? batches : without(batches, FLAG.secondMate, 'secondMate', drop);
    for await (const batch of reads) yield [batch];
  }
  return { labels, batches: alone() };
}

async function* without(
  batches: AsyncIterable<ReadBatch>,
  mask: number,
  reason: DropReason,
  drop: Drop,
): AsyncGenerator<ReadBatch> {
  for await (const batch of batches) {
    const { flags } = batch;
    const rows = flags && rowRange(0, batch.size).filter((row) => (flags[row] & mask) === 0);
    if (!rows || rows.length === batch.size) yield batch;
    else {
      drop(reason, batch.size - rows.length);
      if (rows.length > 0) yield pickReads(batch, rows);
    }
  }
}

function looksInterleaved({ size, headers, flags }: ReadBatch, { readsWanted }: MateSettings): boolean {
  const records = Math.min(size, SAMPLE_RECORDS);
  for (let row = 1; row < records; row++)
    if (sameFragment(headers, row - 1, headers, row) !== (row % 2 === 1)) return false;
  if (records < 2) return false;
  if (readsWanted > 1) return true;
  // Mates can lie next to each other by chance at the start of a file that is sorted by position.
  if (flags && flags[0] & (FLAG.firstMate | FLAG.secondMate)) return (flags[0] & flags[1] & FLAG.unmapped) !== 0;
  return records > 3 || mateNumber(headers, 0) !== mateNumber(headers, 1);
}

async function* sideBySide(
  streams: AsyncGenerator<ReadBatch>[],
  names: string[],
  checksNames: boolean,
): AsyncGenerator<ReadBatch[]> {
  const current: (ReadBatch | undefined)[] = streams.map(() => undefined);
  const used = streams.map(() => 0);
  for (;;) {
    for (const [mate, stream] of streams.entries()) {
      if (used[mate] < (current[mate]?.size ?? 0)) continue;
      current[mate] = (await stream.next()).value;
      used[mate] = 0;
    }
    const batches = current.filter((batch) => batch !== undefined);
    if (batches.length === 0) return;
    if (batches.length < streams.length) {
      const place = batches[0].place(used[current.indexOf(batches[0])]);
      const cause = `the mates are out of step, as ${names[current.indexOf(undefined)]} ends before this record`;
      throw new HamtileError('input', `${place}: ${cause}. Copy both again, or read them apart with --mates none.`);
    }
    const size = Math.min(...batches.map((batch, mate) => batch.size - used[mate]));
    const mates = batches.map((batch, mate) =>
      size === batch.size ? batch : pickReads(batch, rowRange(used[mate], size)),
    );
    for (const mate of used.keys()) used[mate] += size;
    if (checksNames) checkNames(mates);
    yield mates;
  }
}

async function* inPairs(batches: AsyncIterable<ReadBatch>, checksNames: boolean): AsyncGenerator<ReadBatch[]> {
  let waiting: ReadBatch | undefined;
  const pair = (first: ReadBatch, second: ReadBatch): ReadBatch[] => {
    if (checksNames) checkNames([first, second]);
    return [first, second];
  };
  const comesSecond = ({ flags }: ReadBatch, row: number): boolean => ((flags?.[row] ?? 0) & FLAG.secondMate) !== 0;
  for await (const batch of batches) {
    if (waiting) {
      const mate = pickReads(batch, rowRange(0, 1));
      yield comesSecond(waiting, 0) ? pair(mate, waiting) : pair(waiting, mate);
    }
    const start = waiting ? 1 : 0;
    const pairs = (batch.size - start) >> 1;
    const [firsts, seconds] = [rowRange(start, pairs, 2), rowRange(start + 1, pairs, 2)];
    for (let index = 0; batch.flags && index < pairs; index++) {
      if (comesSecond(batch, firsts[index])) [firsts[index], seconds[index]] = [seconds[index], firsts[index]];
    }
    if (pairs > 0) yield pair(pickReads(batch, firsts), pickReads(batch, seconds));
    waiting = start + 2 * pairs < batch.size ? pickReads(batch, rowRange(batch.size - 1, 1)) : undefined;
  }
  if (!waiting) return;
  const way = 'The file may be cut off. To read it as single reads, set --mates none';
  throw new HamtileError(
    'input',
    `${waiting.place(0)}: the mates are out of step, as this last read has none. ${way}.`,
  );
}

function checkNames([first, ...others]: ReadBatch[]): void {
  for (const other of others) {
    for (let row = 0; row < first.size; row++) {
      if (sameFragment(first.headers, row, other.headers, row)) continue;
      throw new HamtileError(
        'input',
        `${other.place(row)}: the mates are out of step, as this is ${quotedName(other.headers, row)} and ` +
          `${first.place(row)} is ${quotedName(first.headers, row)}. Use the reads as they left the sequencer, ` +
          'or set --mates none if they are not mates, or --ignore-read-names if only their names differ.',
      );
    }
  }
}
