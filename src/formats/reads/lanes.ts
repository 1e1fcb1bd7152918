import { HamtileError } from '../../errors.js';
import type { StartedTable } from '../read-tables.js';
import { labelFile } from './file-names.js';
import { isReadBatch, type ReadBatch } from './read-batch.js';
import { mateNumber, sameFragment } from './read-names.js';

export interface MateSettings {
  mates?: 'auto' | 'ordered' | 'interleaved' | 'none';
  ignoreReadNames?: boolean;
  /** How many reads of each fragment the caller has a use for. */
  readsWanted: number;
}

/** Files that are read side by side, because record n of each comes from the same fragment. */
export interface Lane {
  tables: StartedTable[];
  /** `R1`, `R2`, `I1` and so on, reads before index reads. A file alone is `R1` whatever its name. */
  labels: string[];
}

/** Sources that go together by name, in the order of their reads. Without labels, there is one source. */
interface Candidate {
  sources: number[];
  labels?: string[];
  isCertain: boolean;
}

const MAX_MATES = 6;

/** Opens the sources a lane at a time, pairing them by file name and first read name. Closes each lane after use. */
export async function* openLanes(
  names: string[],
  open: (index: number) => Promise<StartedTable>,
  settings: MateSettings,
  warn: (message: string) => void,
): AsyncGenerator<Lane> {
  const candidates = groupByName(names, settings);
  const held = new Map<number, StartedTable>();
  const hold = async (index: number): Promise<StartedTable> => {
    const table = held.get(index) ?? (await open(index));
    held.set(index, table);
    return table;
  };
  const isAuto = (settings.mates ?? 'auto') === 'auto';
  try {
    for (let next = 0; next < candidates.length; ) {
      const { sources, labels, isCertain } = candidates[next++];
      const tables: StartedTable[] = [];
      for (const index of sources) tables.push(await hold(index));
      // Files with no marks in their names, such as pipes, are mates of those before them if their reads say so.
      while (isAuto && !labels && tables.length < MAX_MATES && next < candidates.length && !candidates[next].labels) {
        const [index] = candidates[next].sources;
        if (!firstReads(tables[0]) || !isUnmarkedMate(tables, await hold(index), settings, warn)) break;
        tables.push(await hold(index));
        sources.push(index);
        next++;
      }
      if (labels && !holdMates(tables, isCertain, settings)) {
        for (const table of tables) yield { tables: [table], labels: ['R1'] };
      } else yield { tables, labels: labels ?? tables.map((_, mate) => `R${mate + 1}`) };
      for (const index of sources) {
        await held.get(index)?.close();
        held.delete(index);
      }
    }
  } finally {
    for (const table of held.values()) await table.close();
  }
}

function groupByName(names: string[], { mates = 'auto', readsWanted }: MateSettings): Candidate[] {
  const alone = (index: number): Candidate => ({ sources: [index], isCertain: true });
  if (mates === 'none' || mates === 'interleaved') return names.map((_, index) => alone(index));
  if (mates === 'ordered') {
    const size = Math.max(2, readsWanted);
    if (names.length % size !== 0) {
      throw new HamtileError(
        'usage',
        `--mates ordered takes the files ${size} at a time, but there are ${names.length}.`,
      );
    }
    const labels = Array.from({ length: size }, (_, mate) => `R${mate + 1}`);
    const lane = (first: number): Candidate => ({
      sources: labels.map((_, mate) => first + mate),
      labels,
      isCertain: true,
    });
    return Array.from({ length: names.length / size }, (_, index) => lane(index * size));
  }
  const lanes = new Map<string | number, { index: number; read: string; isCertain: boolean }[]>();
  for (const [index, name] of names.entries()) {
    const label = labelFile(name);
    const isTaken = label && lanes.get(label.lane)?.some(({ read }) => read === label.read);
    const key = label && !isTaken ? label.lane : index;
    lanes.set(key, [
      ...(lanes.get(key) ?? []),
      { index, read: label?.read ?? '', isCertain: label?.isCertain ?? true },
    ]);
  }
  const order = (read: string): number => Number(read[1]) + (read[0] === 'I' ? 10 : 0);
  return [...lanes.values()].map((files) => {
    if (files.length === 1) return alone(files[0].index);
    files.sort((a, b) => order(a.read) - order(b.read));
    const { isCertain } = files[0];
    return { sources: files.map(({ index }) => index), labels: files.map(({ read }) => read), isCertain };
  });
}

function firstReads({ firstBatch }: StartedTable): ReadBatch | undefined {
  return firstBatch && isReadBatch(firstBatch) ? firstBatch : undefined;
}

/** Whether files whose names suggest mates are mates. Tables never are, and FASTA files only where mates are wanted. */
function holdMates(tables: StartedTable[], isCertain: boolean, settings: MateSettings): boolean {
  if (tables.some((table) => table.firstBatch && !firstReads(table))) return false;
  const isWanted = settings.readsWanted > 1 || settings.mates === 'ordered';
  if (!isWanted && tables.some(({ findings }) => !['fastq', 'qseq', 'delimited'].includes(findings.format)))
    return false;
  if (isCertain || isWanted) return true;
  const [first, ...others] = tables.map(firstReads);
  return others.every((other) => first && other && sameFragment(first.headers, 0, other.headers, 0));
}

function isUnmarkedMate(
  lane: StartedTable[],
  table: StartedTable,
  { readsWanted }: MateSettings,
  warn: (message: string) => void,
): boolean {
  const [first, other] = [firstReads(lane[0]), firstReads(table)];
  if (!first || !other || !sameFragment(first.headers, 0, other.headers, 0)) return false;
  const [firstMate, otherMate] = [mateNumber(first.headers, 0), mateNumber(other.headers, 0)];
  if (firstMate !== undefined && otherMate !== undefined && firstMate > otherMate) {
    const cause = `it holds read ${firstMate} and is given before ${table.name}, which holds read ${otherMate}`;
    throw new HamtileError('input', `${lane[0].name}: ${cause}. Swap them, or keep this order with --mates ordered.`);
  }
  if (lane.length < readsWanted || (firstMate !== undefined && otherMate !== undefined && firstMate < otherMate)) {
    return true;
  }
  warn(`${lane[0].name} and ${table.name} start with the same read name. If they are mates, set --mates ordered.`);
  return false;
}
