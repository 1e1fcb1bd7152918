import { rowCountOf, takeText, textAt } from '../../formats/columns/text-column.js';
import { EngineRun } from '../../operations/engine/engine-run.js';
import { indicesWhere, take } from '../../sequences/arrays.js';
import { type Packed, type SequenceSet, takePacked } from '../../sequences/packed.js';
import { rankOrder } from '../../sequences/rank.js';
import type { TextColumn } from '../../sequences/rows.js';
import type { DraftFiles } from '../folder/files.js';
import type { Run } from '../run.js';
import { type Cell, tableOfRows } from '../tables.js';
import { AlleleCaller, UNCALLED } from './alleles/allele-caller.js';
import { gappedRows } from './alleles/columns.js';
import type { TargetArray } from './array.js';
import { type CutoffRule, passCutoff } from './cutoff.js';
import { findListed, findRoots, packTags } from './denoise.js';
import type { Unit } from './layout.js';
import { mergeRows, sumBy, type Tally, type TallyRows, takeRows, umiRuns } from './tally.js';

export const ALIGNMENTS_FILE = 'alignments.tsv';

export interface CallRules {
  unit: Unit;
  umis: CutoffRule & { distance: number };
  cells: CutoffRule & { distance: number };
  keepMismatches: boolean;
  alignments: boolean;
}

/** The cells or the UMIs that denoising leaves, in byte order. */
export interface CalledTags {
  names: TextColumn;
  reads: Float64Array;
  /** The index of an allele, or a value of `UNCALLED`. */
  outcomes: Int32Array;
  /** How many there were before denoising. */
  observed: number;
  cutoff: number;
}

export interface Calls {
  annotations: string[];
  /** With cells, those of the cells that pass their cutoff, by cell. */
  umis: CalledTags & { cell: Uint32Array };
  cells?: CalledTags;
  /** The reads of cells that are not on the whitelist. */
  unlisted: number;
  inserts: number;
  aligned: number;
}

/** From a sample's reads to the allele of each UMI and each cell. */
export async function callSample(
  run: Run,
  tally: Tally,
  array: TargetArray,
  rules: CallRules,
  whitelists: SequenceSet[],
  files: DraftFiles,
): Promise<Calls> {
  const { unit, keepMismatches } = rules;
  const engine = await EngineRun.start('carlin', run.resources, run.context);
  const isNamed = unit === 'sequence';
  const caller = new AlleleCaller(run, array, tally.inserts, {
    keepMismatches: keepMismatches || isNamed,
    refusesDeletedEnds: !isNamed,
  });
  if (rules.alignments) {
    const columns = ['sequence', 'reads', 'score', 'aligned_read', 'aligned_reference'];
    await files.writeTable(ALIGNMENTS_FILE, tableOfRows(columns, alignmentRows(tally, caller, array)));
  }
  const found = unit === 'cell' ? await findCells(engine, tally, rules.cells, whitelists) : undefined;
  const given = found?.rows ?? tally.rows;
  const { rows, observed } = isNamed
    ? { rows: given, observed: given.reads.length }
    : await denoiseUmis(engine, given, packTags(tally.umis), rules.umis.distance, found ? undefined : caller);
  const runs = umiRuns(rows);
  const { cutoff, passes } = passCutoff(runs.reads, isNamed ? { minReads: 0, cutoff: 0 } : rules.umis);
  const outcomes = await caller.callUmis(rows, runs, passes);
  const umis = {
    names: takeText(tally.umis, runs.umi),
    reads: runs.reads,
    outcomes,
    observed,
    cutoff,
    cell: runs.cell,
  };
  const cells = found && { ...found.cells, outcomes: callCells(caller, umis, found.cells.reads.length) };
  if (!isNamed) await engine.noteDevice();
  run.note(engine.summary);
  const annotations = caller.alleles.map(({ annotation }) => annotation);
  return {
    annotations,
    umis,
    cells,
    unlisted: found?.unlisted ?? 0,
    inserts: rowCountOf(tally.inserts),
    aligned: caller.aligned,
  };
}

/** The denoised cells, and the rows of those that pass the cutoff, where a cell is now its index among them. */
async function findCells(
  engine: EngineRun,
  { cells: texts, rows }: Tally,
  rule: CallRules['cells'],
  whitelists: SequenceSet[],
): Promise<{ cells: Omit<CalledTags, 'outcomes'>; rows: TallyRows; unlisted: number }> {
  const observed = rowCountOf(texts);
  const tags = { ...packTags(texts), counts: sumBy(rows.cell, rows.reads, observed), groups: null };
  const isListed = await findListed(engine, tags, whitelists);
  const roots = await findRoots(engine, tags, rule.distance, (_, other) => isListed[other] === 0);
  const kept = indicesWhere(observed, (id) => roots[id] === id && (whitelists.length === 0 || isListed[id] === 1));
  // The index after the last cell stands for all unlisted ones.
  const indexOfRoot = new Uint32Array(observed).fill(kept.length);
  for (let index = 0; index < kept.length; index++) indexOfRoot[kept[index]] = index;
  const cell = take(take(indexOfRoot, roots), rows.cell);
  const sums = sumBy(cell, rows.reads, kept.length + 1);
  const reads = sums.subarray(0, -1);
  const { cutoff, passes } = passCutoff(reads, rule);
  return {
    cells: { names: takeText(texts, kept), reads, observed, cutoff },
    rows: mergeRows(
      takeRows(
        { ...rows, cell },
        indicesWhere(cell.length, (row) => passes[cell[row]] === 1),
      ),
    ),
    unlisted: sums[kept.length],
  };
}

/** In bulk, true UMIs are often neighbours by chance. So, given a `caller`, only those of one allele merge. */
async function denoiseUmis(
  engine: EngineRun,
  rows: TallyRows,
  texts: Packed,
  distance: number,
  caller?: AlleleCaller,
): Promise<{ rows: TallyRows; observed: number }> {
  const runs = umiRuns(rows);
  const tags = { ...takePacked(texts, runs.umi), counts: runs.reads, groups: caller ? null : runs.cell };
  const alleles = distance > 0 ? await caller?.callUmis(rows, runs) : undefined;
  const roots = await findRoots(
    engine,
    tags,
    distance,
    (a, b) => !alleles || (alleles[a] >= 0 && alleles[a] === alleles[b]),
  );
  const umi = new Uint32Array(rows.umi.length);
  for (let id = 0; id < roots.length; id++) umi.fill(runs.umi[roots[id]], runs.starts[id], runs.starts[id + 1]);
  return { rows: mergeRows({ ...rows, umi }), observed: roots.length };
}

function callCells(caller: AlleleCaller, { cell, outcomes }: Calls['umis'], size: number): Int32Array {
  const called = new Int32Array(size).fill(UNCALLED.fewReads);
  for (let from = 0, to = 0; from < cell.length; from = to) {
    while (cell[to] === cell[from]) to++;
    called[cell[from]] = caller.callCell(outcomes.subarray(from, to));
  }
  return called;
}

function* alignmentRows({ inserts, rows }: Tally, caller: AlleleCaller, { reference }: TargetArray): Generator<Cell[]> {
  const reads = sumBy(rows.insert, rows.reads, rowCountOf(inserts));
  for (const insert of rankOrder(reads, null)) {
    const { score, columns } = caller.alignInsert(insert);
    yield [textAt(inserts, insert), reads[insert], score, ...gappedRows(columns, reference)];
  }
}
