import type { Bench } from '../bench.js';
import { checkDirectional } from '../checks/directional.js';
import { atMost } from '../finding.js';
import { timeClustering } from '../time-clustering.js';
import { umiTable } from '../workloads/tables.js';
import { mapseqJob, recordMemory, recordRatio } from './jobs.js';

export async function umis(bench: Bench): Promise<void> {
  const baseline = await timeClustering(bench, await mapseqJob(bench));
  const input = await umiTable(bench, bench.settings.size);
  const run = await timeClustering(bench, {
    input,
    distance: 1,
    method: 'directional',
    flags: ['--column', 'umi', '--group-by', 'gene'],
    check: (result) => checkDirectional(input, result),
  });
  recordRatio(bench, run, baseline, atMost(5));
  recordMemory(bench, run);
}
