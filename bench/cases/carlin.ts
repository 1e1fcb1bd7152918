import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { Aligner } from '../../src/protocols/carlin/alleles/aligner.js';
import { layOutArray, type TargetArray } from '../../src/protocols/carlin/array.js';
import { BUILT_IN_ARRAYS } from '../../src/protocols/carlin/built-in-arrays.js';
import type { Bench } from '../bench.js';
import { ensure } from '../checks/ensure.js';
import { forEachRow } from '../checks/read-rows.js';
import { median, shortCount } from '../finding.js';
import { type CarlinMolecule, carlinRecords, editedArray, misread, randomBases } from '../workloads/carlin-reads.js';
import { Random } from '../workloads/random.js';
import { writeLines } from '../workloads/write-lines.js';

const READS_PER_UMI = 25;
const UMIS_PER_ALLELE = 10;
const ERROR_RATE = 0.003;

/** The aligner alone, and `hamtile run carlin` on bulk reads. */
export async function carlinRun(bench: Bench): Promise<void> {
  const { size, repeats } = bench.settings;
  const array = layOutArray(BUILT_IN_ARRAYS.col1a1);
  const random = new Random(1);
  const aligned = Math.ceil(size / 50);
  timeAligner(
    bench,
    array,
    'unedited',
    Array.from({ length: aligned }, () => misread(array.reference, 0.01, random)),
  );
  timeAligner(
    bench,
    array,
    'edited',
    Array.from({ length: aligned }, () => misread(editedArray(array, random), 0.01, random)),
  );

  const umis = Math.ceil(size / READS_PER_UMI);
  const alleles = Array.from({ length: Math.ceil(umis / UMIS_PER_ALLELE) }, () => editedArray(array, random));
  const truth = new Map<string, CarlinMolecule>();
  while (truth.size < umis) {
    const [umi, insert] = [
      randomBases(random, 12),
      random.below(4) ? alleles[random.below(alleles.length)] : array.reference,
    ];
    truth.set(umi, { cell: '', umi, insert, reads: READS_PER_UMI - 5 + random.below(11) });
  }
  function* records(): Generator<string> {
    for (const [record] of carlinRecords(array, truth.values(), ERROR_RATE, random)) yield record;
  }
  const input = await bench.input('carlin.fastq', (path) => writeLines(path, records()));
  const output = bench.path('carlin-run');
  const workload = `run carlin, ${shortCount(size)} reads`;
  const seconds: number[] = [];
  let peakBytes = 0;
  while (seconds.length < repeats) {
    await rm(output, { recursive: true, force: true });
    const timing = await bench.hamtile(['run', 'carlin', input, '-o', output]);
    seconds.push(timing.seconds);
    peakBytes = Math.max(peakBytes, timing.peakBytes ?? 0);
  }
  const { right, wrong } = await judgeCalls(output, truth);
  const share = right / umis;
  ensure(share > 0.99, `only ${share} of the UMIs have their true allele`);
  bench.record({ workload, measure: 'time', value: median(seconds), unit: 's' });
  if (peakBytes) bench.record({ workload, measure: 'peak memory', value: peakBytes / 1e9, unit: 'GB' });
  bench.record({ workload, measure: 'UMIs with their true allele', value: 100 * share, unit: '%' });
  bench.record({ workload, measure: 'UMIs with another allele', value: (100 * wrong) / umis, unit: '%' });
}

/** The inserts come in no order, so that none gains from the one before. */
function timeAligner(bench: Bench, array: TargetArray, kind: string, inserts: string[]): void {
  const aligner = new Aligner(array);
  const reads = [...new Set(inserts)].map((insert) => Buffer.from(insert));
  const seconds = Array.from({ length: bench.settings.repeats }, () => {
    const started = performance.now();
    for (const read of reads) aligner.align(read);
    return (performance.now() - started) / 1000;
  });
  const value = reads.length / median(seconds);
  bench.record({ workload: `carlin aligner, ${kind}`, measure: 'distinct inserts', value, unit: '/s' });
}

async function judgeCalls(
  output: string,
  truth: Map<string, CarlinMolecule>,
): Promise<{ right: number; wrong: number }> {
  const sequences = new Map<string, string>();
  await forEachRow(
    join(output, 'alleles.tsv'),
    1,
    ([, , allele, , , , sequence]) => void sequences.set(allele, sequence),
  );
  let [right, wrong] = [0, 0];
  await forEachRow(join(output, 'molecules.tsv'), 1, ([, umi, , allele]) => {
    if (allele && sequences.get(allele) === truth.get(umi)?.insert) right++;
    else if (allele) wrong++;
  });
  return { right, wrong };
}
