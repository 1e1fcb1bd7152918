import { HamtileError } from '../../errors.js';
import { copyBytes, takeText, viewOf } from '../../formats/columns/text-column.js';
import { shareProgress } from '../../formats/read-table.js';
import { quotedName, sameFragment } from '../../formats/reads/read-names.js';
import type { Spans } from '../../formats/reads/spans.js';
import type { Source } from '../../formats/source.js';
import { EngineRun } from '../../operations/engine/engine-run.js';
import { openInput } from '../../operations/input/open-input.js';
import type { Monitor } from '../../progress.js';
import { type CycleFigures, CycleTally } from '../../reads/cycles.js';
import type { Reads } from '../../reads/reads.js';
import { DistinctCounter } from '../../sequences/distinct-counter.js';
import type { SequenceSet } from '../../sequences/packed.js';
import type { SequenceRows } from '../../sequences/rows.js';
import { emptySummary, type Summary } from '../../summary.js';
import type { DraftFiles } from '../folder/files.js';
import { type Stored, store } from '../folder/stored-arrays.js';
import type { Run } from '../run.js';
import type { ReadSource } from './file-pairs.js';
import type { Settings } from './settings.js';

/** Cycles are tallied over this many pairs, and over one batch in `CYCLE_STRIDE` from there on. */
export const CYCLE_PAIRS = 200_000;
const CYCLE_STRIDE = 32;

export type Window = Pick<Settings, 'r1Start' | 'r1End' | 'r2Start' | 'r2End'>;

export interface CountedSequences {
  pairs: number;
  tooShort: number;
  /** Two for each source: the sequences without N, which sort much faster alone, and those with. */
  parts: { source: number; size: number; set: Stored<SequenceSet> }[];
  cycles: Record<string, CycleFigures>;
}

/** Joins each pair's bases, and counts the distinct sequences of each source. */
export async function countSequences(
  run: Run,
  sources: ReadSource[],
  window: Window,
  files: DraftFiles,
): Promise<CountedSequences> {
  const { budget } = await EngineRun.start('mapseq', run.resources, run.context);
  const counted: CountedSequences = { pairs: 0, tooShort: 0, parts: [], cycles: {} };
  const cycles = new CycleTally();
  const sizeOf = (pair: Source[]) => pair.reduce((sum, file) => sum + (('size' in file && file.size) || Number.NaN), 0);
  const wholePairs = sources
    .flatMap(({ pairs }) => pairs)
    .map((pair) => ({ ...pair[0], size: sizeOf(pair) || undefined }));
  const monitors = shareProgress(wholePairs, run.context);
  let batches = 0;
  for (const [source, { pairs }] of sources.entries()) {
    const [known, unknown] = [true, false].map(
      (dropUnknown) => new DistinctCounter({ dropUnknown, bothStrands: false }),
    );
    for (const pair of pairs) {
      const summary = emptySummary('mapseq');
      let hasWarned = false;
      const observe = (reads: Reads): void => {
        if (counted.pairs < CYCLE_PAIRS || batches++ % CYCLE_STRIDE === 0) cycles.add(reads);
        if (!hasWarned) hasWarned = warnOfNames(run, reads);
        const { rows, total, tooShort } = joinBases(reads, window);
        counted.pairs += total;
        counted.tooShort += tooShort;
        unknown.add(pickRows(rows, known.add(rows)));
        if (!budget.fits(known.peakBytes + unknown.peakBytes)) known.compact(1.25);
        budget.require(known.peakBytes + unknown.peakBytes, `${pair[0].name}: counting its sequences`);
      };
      await readPair(pair, observe, summary, monitors.shift() ?? {});
      run.note(summary);
    }
    for (const counter of [known, unknown]) {
      const { set } = counter.finish();
      counted.parts.push({ source, size: set.size, set: await store(files, `sequences-${counted.parts.length}`, set) });
    }
  }
  if (counted.tooShort > counted.pairs / 2) {
    const way = `Check --r1-end and --r2-end, and that ${wholePairs[0].name} holds read 1.`;
    run.warn(`Most pairs are shorter than the settings ask for. ${way}`);
  }
  return { ...counted, cycles: cycles.figures() };
}

/** In a file alone, only their names can show that the records are pairs. */
async function readPair(
  pair: Source[],
  observe: (reads: Reads) => void,
  summary: Summary,
  monitor: Monitor,
): Promise<void> {
  const isAlone = pair.length === 1;
  const mates = isAlone ? 'interleaved' : 'ordered';
  try {
    const { tables } = await openInput(
      pair,
      { mates, ignoreReadNames: !isAlone, keepReads: ['none'], observe },
      summary,
      monitor,
    );
    for await (const table of tables) for await (const _ of table.batches);
  } catch (cause) {
    // The readers advise flags that this protocol does not have.
    if (!(cause instanceof HamtileError && /--(mates|column)\b/.test(cause.message))) throw cause;
    const way = 'Give the whole FASTQ files of read 1 and read 2.';
    throw new HamtileError(cause.kind, cause.message.replace(/\. [A-Z][^.]*--(mates|column)\b.*/, `. ${way}`), {
      cause,
    });
  }
}

/** Pairs go by position, so names that differ are only a hint. The first of each batch is looked at. */
function warnOfNames(run: Run, { headers, records }: Reads): boolean {
  const [first, second] = headers.values();
  if (!second || sameFragment(first, 0, second, 0)) return false;
  const names = `${quotedName(first, 0)} is paired with ${quotedName(second, 0)}`;
  run.warn(`${records.place(0)}: ${names}. Check that the two files are mates, and in the same order.`);
  return true;
}

/** A pair that is too short gives an empty row. */
function joinBases(reads: Reads, window: Window): { rows: SequenceRows; total: number; tooShort: number } {
  const { size, records } = reads;
  const { counts, place } = records;
  const { r1Start, r1End, r2Start, r2End } = window;
  const [first, second]: Spans[] = [...reads.given.values()].map((bases) => bases.sequences());
  const [firstLength, secondLength] = [r1End - r1Start, r2End - r2Start];
  const bytes = Buffer.allocUnsafe(size * (firstLength + secondLength));
  const offsets = new Int32Array(size + 1);
  const [fromFirst, fromSecond, to] = [first.bytes, second.bytes, bytes].map(viewOf);
  let [at, total, tooShort] = [0, 0, 0];
  for (let row = 0; row < size; row++) {
    const count = counts ? counts[row] : 1;
    total += count;
    if (first.ends[row] - first.starts[row] < r1End || second.ends[row] - second.starts[row] < r2End) tooShort += count;
    else {
      copyBytes(fromFirst, first.starts[row] + r1Start, firstLength, to, at);
      copyBytes(fromSecond, second.starts[row] + r2Start, secondLength, to, at + firstLength);
      at += firstLength + secondLength;
    }
    offsets[row + 1] = at;
  }
  return { rows: { size, sequences: { bytes, offsets }, counts, groups: [], place }, total, tooShort };
}

function pickRows({ sequences, counts, place }: SequenceRows, picked: number[]): SequenceRows {
  return {
    size: picked.length,
    sequences: takeText(sequences, picked),
    counts: counts && Float64Array.from(picked, (row) => counts[row]),
    groups: [],
    place: (row) => place(picked[row]),
  };
}
