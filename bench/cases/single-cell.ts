import { readFile, rm, stat } from 'node:fs/promises';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { isOnPath } from '../../src/on-path.js';
import type { Bench } from '../bench.js';
import { ensure } from '../checks/ensure.js';
import { forEachRow } from '../checks/read-rows.js';
import { median, shortCount } from '../finding.js';
import type { Timing } from '../time-process.js';
import { randomBases } from '../workloads/carlin-reads.js';
import { Random } from '../workloads/random.js';
import { annotationLines, cellReads, LINES_PER_GENE, probeReads, type TrueCell } from '../workloads/single-cell.js';
import { writeLines } from '../workloads/write-lines.js';

const CELLS = 3000;

/** Reading an annotation, and `hamtile run single-cell` from aligned reads. */
export async function singleCell(bench: Bench): Promise<void> {
  const genes = Math.ceil(bench.settings.size / 50);
  await rm(await timeAnnotation(bench, genes, 'gff3'));
  const annotation = await timeAnnotation(bench, genes, 'gtf');
  if (isOnPath('samtools')) await timeCounts(bench, genes, annotation);
  else bench.notes.push('hamtile run single-cell was not timed: it needs samtools on PATH.');
  await rm(annotation);
}

/** Returns the annotation's path. */
async function timeAnnotation(bench: Bench, genes: number, format: 'gtf' | 'gff3'): Promise<string> {
  const [annotation, reads, output, summary] = [`gencode.${format}`, 'probes.sam', 'probes.bam', 'probes.json'].map(
    (name) => bench.path(name),
  );
  await writeLines(annotation, annotationLines(genes, format));
  await writeLines(reads, probeReads(genes));
  const workload = `annotation of ${shortCount(LINES_PER_GENE * genes)} lines, ${format}`;
  bench.record({ workload, measure: 'size', value: (await stat(annotation)).size / 1e9, unit: 'GB' });
  await recordRuns(bench, workload, async () => {
    const timing = await bench.hamtile([
      'dedup',
      reads,
      '--annotation',
      annotation,
      '--summary',
      summary,
      '-o',
      output,
    ]);
    const { rows, kept, dropped } = JSON.parse(await readFile(summary, 'utf8'));
    ensure(2 * kept === rows && dropped.noGene?.rows === kept, `${kept} of ${rows} reads are in genes, and not half`);
    return timing;
  });
  return annotation;
}

async function timeCounts(bench: Bench, genes: number, annotation: string): Promise<void> {
  const count = 2 * bench.settings.size;
  const [text, input, whitelist, output] = ['cells.sam', 'cells.bam', 'cells.txt', 'single-cell-run'].map((name) =>
    bench.path(name),
  );
  const random = new Random(1);
  const cells = Array.from({ length: CELLS }, () => ({ barcode: randomBases(random, 16), molecules: 0, genes: 0 }));
  const workload = `run single-cell, ${shortCount(count)} aligned reads`;
  bench.settings.log(`generating the input of ${workload}`);
  await writeLines(text, cellReads(count, genes, cells));
  await writeLines(whitelist, [cells.map(({ barcode }) => barcode).join('\n')]);
  await bench.time('samtools', ['view', '-1', '-@', String(availableParallelism()), '-o', input, text]);
  await rm(text);
  await recordRuns(bench, workload, async () => {
    await rm(output, { recursive: true, force: true });
    const references = ['--annotation', annotation, '--whitelist', whitelist];
    const timing = await bench.hamtile(['run', 'single-cell', input, ...references, '-o', output]);
    await checkCells(join(output, 'samples/cells/cells.tsv'), cells);
    return timing;
  });
  for (const path of [output, input]) await rm(path, { recursive: true });
}

async function recordRuns(bench: Bench, workload: string, run: () => Promise<Timing>): Promise<void> {
  bench.settings.log(`timing ${workload}`);
  const runs: Timing[] = [];
  while (runs.length < bench.settings.repeats) runs.push(await run());
  bench.record({ workload, measure: 'time', value: median(runs.map(({ seconds }) => seconds)), unit: 's' });
  const peakBytes = Math.max(...runs.map((timing) => timing.peakBytes ?? 0));
  if (peakBytes) bench.record({ workload, measure: 'peak memory', value: peakBytes / 1e9, unit: 'GB' });
}

async function checkCells(table: string, cells: TrueCell[]): Promise<void> {
  const found = new Map<string, string>();
  await forEachRow(table, 1, ([barcode, , , , , , molecules, genes]) => {
    found.set(barcode, `${molecules} molecules in ${genes} genes`);
  });
  for (const { barcode, molecules, genes } of cells) {
    const expected = `${molecules} molecules in ${genes} genes`;
    ensure(found.get(barcode) === expected, `the cell ${barcode} has ${found.get(barcode)}, and not ${expected}`);
  }
}
