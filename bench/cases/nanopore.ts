import { createWriteStream } from 'node:fs';
import { rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { isOnPath } from '../../src/on-path.js';
import type { Bench } from '../bench.js';
import { ensure } from '../checks/ensure.js';
import { forEachRow } from '../checks/read-rows.js';
import { median, shortCount } from '../finding.js';
import type { Timing } from '../time-process.js';
import { NanoporeLibrary } from '../workloads/nanopore.js';

const [READS_PER_CELL, SEQUENCES_PER_READ] = [100, 5];

/** `hamtile run nanopore` on a 10x 3' library: as far as the barcodes, and with minimap2 to the matrices. */
export async function nanopore(bench: Bench): Promise<void> {
  const { size, log, repeats } = bench.settings;
  const cells = Math.ceil(size / SEQUENCES_PER_READ / READS_PER_CELL);
  const design = {
    seed: 1,
    cells,
    molecules: READS_PER_CELL / 2,
    genes: 2000,
    errorRate: 0.04,
    fused: 0.05,
    truncated: 0.1,
  };
  const library = new NanoporeLibrary({ ...design, chemistry: '3p' });
  const [reads, genome, annotation, output] = ['long.fastq.gz', 'genome.fa', 'genes.gtf', 'nanopore-run'].map((name) =>
    bench.path(name),
  );
  let [readCount, subreadCount] = [0, 0];
  function* records(): Generator<string> {
    for (const { record, subreads } of library.reads()) {
      readCount++;
      subreadCount += subreads.length;
      yield record;
    }
  }
  log(`generating the long reads of ${cells} cells`);
  await pipeline(records(), createGzip({ level: 1 }), createWriteStream(reads));
  await Promise.all([writeFile(genome, library.genome), writeFile(annotation, library.annotation)]);
  const workload = `run nanopore, ${shortCount(readCount)} reads`;
  const modes: Record<string, string[]> = { 'to barcodes': [] };
  if (isOnPath('minimap2')) modes['to matrices'] = ['--genome', genome, '--annotation', annotation];
  else bench.notes.push('minimap2 is not on PATH, so Nanopore reads were timed only as far as their barcodes.');
  for (const [mode, words] of Object.entries(modes)) {
    const runs: Timing[] = [];
    while (runs.length < repeats) {
      log(`timing ${workload} ${mode}`);
      await rm(output, { recursive: true, force: true });
      runs.push(await bench.hamtile(['run', 'nanopore', reads, '--preset', '10x-3p-v3', ...words, '-o', output]));
      await checkRun(output, new Set(library.cells), subreadCount);
    }
    bench.record({
      workload,
      measure: mode,
      value: readCount / median(runs.map((run) => run.seconds)),
      unit: 'reads/s',
    });
    const peakBytes = Math.max(...runs.map((run) => run.peakBytes ?? 0));
    if (peakBytes) bench.record({ workload, measure: `peak memory ${mode}`, value: peakBytes / 1e9, unit: 'GB' });
  }
  for (const path of [output, reads]) await rm(path, { recursive: true });
}

async function checkRun(output: string, cells: Set<string>, subreads: number): Promise<void> {
  let [listed, right] = [0, 0];
  await forEachRow(join(output, 'samples/long/shortlist.tsv'), 1, ([barcode]) => {
    listed++;
    right += Number(cells.has(barcode));
  });
  ensure(
    right >= 0.99 * Math.max(listed, cells.size),
    `${right} of ${listed} shortlisted barcodes are among the ${cells.size} cells`,
  );
  await forEachRow(join(output, 'samples.tsv'), 1, ([, , , , found]) => {
    ensure(
      Math.abs(Number(found) - subreads) <= 0.02 * subreads,
      `${found} subreads were found, not about ${subreads}`,
    );
  });
}
