import { numberClusters } from '../clustering/clusters.js';
import type { Partition } from '../clustering/method.js';
import { HamtileError } from '../errors.js';
import { type Spans, spanText } from '../formats/reads/spans.js';
import { take } from '../sequences/arrays.js';
import { DistinctCounter } from '../sequences/distinct-counter.js';
import { GroupKeys } from '../sequences/group-keys.js';
import { findInvalid } from '../sequences/normal-form.js';
import { MAX_LENGTH, type SequenceSet } from '../sequences/packed.js';
import type { TextColumn } from '../sequences/rows.js';

const PLUS = 43;
const ROWS_AT_ONCE = 2 ** 18;

export type ClusterUmis = (set: SequenceSet) => Promise<Partition>;

/** UMIs with their reads, given some rows at a time. */
export interface UmiRows {
  rows: Uint32Array;
  columns(rows: Uint32Array): { groups: TextColumn[]; umis: TextColumn; reads: Float64Array };
}

/** The clusters of UMIs within each group. */
export interface Molecules {
  size: number;
  /** For each of the rows, in their order: its molecule, and its distinct UMI in `set`. */
  moleculeOf: Uint32Array;
  idOf: Uint32Array;
  /** For each molecule, the id of its best-ranked UMI. */
  representatives: Uint32Array;
  set: SequenceSet;
}

export function distinctUmis({ rows, columns }: UmiRows): Pick<Molecules, 'set' | 'idOf'> {
  const keys = new GroupKeys();
  const counter = new DistinctCounter({ dropUnknown: false, bothStrands: false, mapRows: true }, keys);
  for (let from = 0; from < rows.length; from += ROWS_AT_ONCE) {
    const { groups, umis, reads } = columns(rows.subarray(from, from + ROWS_AT_ONCE));
    counter.add({ size: reads.length, sequences: withoutPlus(umis), counts: reads, groups, place: () => 'the UMIs' });
  }
  const { set, idOfRow } = counter.finish();
  return { set, idOf: idOfRow ?? new Uint32Array(0) };
}

export async function findMolecules(umis: UmiRows, cluster: ClusterUmis): Promise<Molecules> {
  const { set, idOf } = distinctUmis(umis);
  const labels = set.size > 0 ? (await cluster(set)).labels : new Uint32Array(0);
  const { size, clusterOf, representatives } = numberClusters(set, labels);
  return { size, moleculeOf: take(clusterOf, idOf), idOf, representatives, set };
}

/** Refuses a UMI that is not DNA. Two halves may be joined by `+` or `-`. */
export function checkUmi(umis: Spans, row: number, place: (row: number) => string): void {
  const [start, end] = [umis.starts[row], umis.ends[row]];
  let invalid = findInvalid(umis.bytes, start, end);
  while (invalid > start && umis.bytes[invalid] === PLUS) invalid = findInvalid(umis.bytes, invalid + 1, end);
  if (invalid < 0 && end - start <= MAX_LENGTH) return;
  const cause = `the UMI ${JSON.stringify(spanText(umis, row).slice(0, 40))} is not a short DNA sequence`;
  throw new HamtileError('input', `${place(row)}: ${cause}. Say where the UMIs are with --umi or --name-pattern.`);
}

/** Like `-`, it becomes an N that all the UMIs share. */
function withoutPlus(umis: TextColumn): TextColumn {
  if (!umis.bytes.includes(PLUS)) return umis;
  return { ...umis, bytes: umis.bytes.map((byte) => (byte === PLUS ? 78 : byte)) };
}
