import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { Bench } from '../bench.js';
import { ensure } from '../checks/ensure.js';
import { forEachRow } from '../checks/read-rows.js';
import { median, shortCount } from '../finding.js';
import type { Timing } from '../time-process.js';
import { type CellShape, cellName, type TaggedCells, writeTaggedCells } from '../workloads/tagged-cells.js';

const CHECKED_CELLS = 40;
/** The threshold is in tenths. At 3, two cells with nothing but the common tag and one other are linked. */
const SHAPES: [name: string, shape: CellShape, tenths: number][] = [
  ['many clones', {}, 7],
  ['a tag in every cell', { commonTag: true }, 7],
  ['a tag in every cell, Jaccard 0.3', { commonTag: true }, 3],
  ['half in one clone', { hugeClone: 0.5 }, 7],
];

/** `hamtile run celltag`, from a matrix to the tables and the report. */
export async function celltag(bench: Bench): Promise<void> {
  const { log, repeats, size } = bench.settings;
  const [input, output, cells] = [bench.path('tags.tsv'), bench.path('celltag-run'), Math.ceil(size / 2)];
  for (const [name, shape, tenths] of SHAPES) {
    const workload = `run celltag, ${shortCount(cells)} cells, ${name}`;
    log(`generating and timing ${workload}`);
    const made = await writeTaggedCells(input, cells, shape);
    const runs: Timing[] = [];
    while (runs.length < repeats) {
      await rm(output, { recursive: true, force: true });
      runs.push(await bench.hamtile(['run', 'celltag', input, '--jaccard', `0.${tenths}`, '-o', output]));
      await checkClones(join(output, 'clones.tsv'), made, tenths);
    }
    bench.record({ workload, measure: 'time', value: median(runs.map(({ seconds }) => seconds)), unit: 's' });
    const peakBytes = Math.max(...runs.map((run) => run.peakBytes ?? 0));
    if (peakBytes) bench.record({ workload, measure: 'peak memory', value: peakBytes / 1e9, unit: 'GB' });
  }
  for (const path of [input, output]) await rm(path, { recursive: true });
}

/** Compares some cells with all others. Above 1/3 the common tag links nothing, so no clone may join two made ones. */
async function checkClones(path: string, { tags, clones }: TaggedCells, tenths: number): Promise<void> {
  const byName = new Map<string, string>();
  await forEachRow(path, 1, ([cell, clone]) => byName.set(cell, clone));
  const called = tags.map((_, cell) => byName.get(cellName(cell)));
  const passes = ({ length }: number[]): boolean => length >= 2 && length <= 20;
  for (let checked = 0; checked < CHECKED_CELLS; checked++) {
    const cell = Math.floor((checked * tags.length) / CHECKED_CELLS);
    const own = new Set(tags[cell]);
    let isLinked = false;
    for (const [other, theirs] of passes(tags[cell]) ? tags.entries() : []) {
      const shared = theirs.reduce((sum, tag) => sum + Number(own.has(tag)), 0);
      if (other === cell || !passes(theirs) || 10 * shared <= tenths * (own.size + theirs.length - shared)) continue;
      ensure(called[other] === called[cell], `the linked cells ${cell} and ${other} are in different clones`);
      isLinked = true;
    }
    ensure(isLinked === (called[cell] !== undefined), `cell ${cell} is wrongly in or out of a clone`);
  }
  const origins = new Map<string, number>();
  for (const [cell, clone] of 3 * tenths > 10 ? called.entries() : []) {
    if (clone === undefined) continue;
    ensure((origins.get(clone) ?? clones[cell]) === clones[cell], `clone ${clone} joins unrelated cells`);
    origins.set(clone, clones[cell]);
  }
}
