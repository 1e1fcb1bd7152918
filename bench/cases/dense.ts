import { METHODS } from '../../src/clustering/methods.js';
import type { Bench } from '../bench.js';
import { ensure } from '../checks/ensure.js';
import { columnSum, forEachRow } from '../checks/read-rows.js';
import { atMost } from '../finding.js';
import { timeClustering } from '../time-clustering.js';
import { kmerTable } from '../workloads/tables.js';
import { recordMemory, recordTime } from './jobs.js';

const MAX_LENGTH = 9;
const DISTANCE = 3;

/** A full sequence space has far more edges than memory could hold. */
export async function dense(bench: Bench): Promise<void> {
  const length = Math.min(MAX_LENGTH, Math.floor(Math.log2(bench.settings.size) / 2));
  const input = await kmerTable(bench, length);
  const total = await columnSum(input, 0, 1);
  for (const method of Object.keys(METHODS)) {
    const check = async (result: string): Promise<void> => {
      ensure((await columnSum(result, 1, 2)) === total, `${method} lost counts`);
      ensure((await columnSum(result, 1, 3)) === 4 ** length, `${method} lost sequences`);
      await forEachRow(result, 1, ([cluster, , , , radius]) => {
        if (method === 'components')
          ensure(cluster === '0' && Number(radius) === length, 'the k-mers are not one component');
        if (method === 'greedy') ensure(Number(radius) <= DISTANCE, `greedy cluster ${cluster} has radius ${radius}`);
      });
    };
    const job = { input, distance: DISTANCE, method, check };
    const run = await timeClustering(bench, job);
    await timeClustering(bench, job, 'cpu');
    recordTime(bench, run);
    recordMemory(bench, run, atMost(method === 'components' ? 1 : 2));
  }
}
