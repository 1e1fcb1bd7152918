import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { Bench } from '../bench.js';
import { ensure } from '../checks/ensure.js';
import { forEachRow } from '../checks/read-rows.js';
import { atMost, median, shortCount, type Target } from '../finding.js';
import { isOnPath, type Timing } from '../time-process.js';
import { writeMapseqPairs } from '../workloads/mapseq-pairs.js';

const PAIRS_PER_SEQUENCE = 40;

/** `hamtile run mapseq`, from gzipped pairs to matrices and the report. */
export async function mapseqRun(bench: Bench): Promise<void> {
  const pairs = PAIRS_PER_SEQUENCE * bench.settings.size;
  const small = await timeRun(bench, Math.ceil(pairs / 10), {});
  const large = await timeRun(bench, pairs, { time: atMost(2), memory: atMost(4) });
  const growth = (measure: string, value: number): void =>
    bench.record({ workload: workloadOf(pairs), measure: `${measure} / a tenth of the pairs`, value, unit: 'x' });
  growth('time', large.seconds / small.seconds);
  if (large.peakBytes && small.peakBytes) growth('memory', large.peakBytes / small.peakBytes);
}

const workloadOf = (pairs: number): string => `run mapseq, ${shortCount(pairs)} pairs`;

async function timeRun(bench: Bench, pairs: number, targets: { time?: Target; memory?: Target }): Promise<Timing> {
  const { log, repeats } = bench.settings;
  const record = (measure: string, value: number, unit: string, target?: Target): void =>
    bench.record({ workload: workloadOf(pairs), measure, value, unit, target });
  log(`generating ${pairs} read pairs`);
  const { reads, samples, ssi, truth } = await writeMapseqPairs(bench.path(`pairs-${pairs}`), pairs);
  const output = bench.path('mapseq-run');
  // Sequences with one read are collapsed too, which is the most work.
  const words = [
    'run',
    'mapseq',
    ...reads,
    '--samples',
    samples,
    '--ssi',
    ssi,
    '--collapse-min-reads',
    '1',
    '-o',
    output,
  ];
  const runs: Timing[] = [];
  const gzipSeconds: number[] = [];
  while (runs.length < repeats) {
    log(`timing ${workloadOf(pairs)}`);
    await rm(output, { recursive: true, force: true });
    runs.push(await bench.hamtile(words));
    await checkBarcodeTable(join(output, 'vbctable.tsv'), truth);
    if (isOnPath('gzip')) gzipSeconds.push((await bench.time('gzip', ['-dc', ...reads])).seconds);
  }
  const seconds = median(runs.map((run) => run.seconds));
  const peakBytes = Math.max(...runs.map((run) => run.peakBytes ?? 0));
  record('time', seconds, 's');
  if (gzipSeconds.length > 0) {
    record('time of gzip -dc', median(gzipSeconds), 's');
    record('time / gzip -dc', seconds / median(gzipSeconds), 'x', targets.time);
  } else bench.notes.push('gzip is not on PATH, so the protocol was not timed against it.');
  if (peakBytes) record('peak memory', peakBytes / 1e9, 'GB', targets.memory);
  record(
    'rerun with another --target-min-umi',
    (await bench.hamtile([...words, '--target-min-umi', '5'])).seconds,
    's',
  );
  for (const path of [output, ...reads]) await rm(path, { recursive: true });
  return { seconds, peakBytes };
}

async function checkBarcodeTable(path: string, truth: Map<string, number>): Promise<void> {
  let rows = 0;
  await forEachRow(path, 1, ([, barcode, label, type, umis]) => {
    if (type !== 'real') return;
    const expected = truth.get(`${barcode} ${label}`) ?? 0;
    ensure(Number(umis) === expected, `${barcode} has ${umis} UMIs in ${label}, not ${expected}`);
    rows++;
  });
  ensure(rows === truth.size, `the barcode table has ${rows} real rows, not ${truth.size}`);
}
