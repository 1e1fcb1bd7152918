import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { DataFolder } from '../../src/jobs/data-folder.js';
import { SharedStore } from '../../src/jobs/fleet/shared-store.js';
import { scratchFolder } from '../support/command.js';

test('of writers that race to end a job, one wins, and no later record undoes it', async () => {
  const data = await DataFolder.open(scratchFolder(), 'shared');
  const store = new SharedStore(data, 1000);
  const job = await store.create({ owner: 'anyone', id: 'a'.repeat(32), operation: 'cluster', options: {} }, []);
  const ends = ['done', 'cancelled', 'failed'].map((state) => ({
    ...job,
    state,
    finishedAt: new Date().toISOString(),
  }));
  const written = await Promise.all(ends.map((end) => store.write(end)));
  const winners = ends.filter((end, index) => written[index] === end);
  expect(winners).toHaveLength(1);
  expect(written).toEqual(ends.map(() => winners[0]));
  expect(await store.write({ ...job, state: 'running' })).toEqual(winners[0]);
  writeFileSync(join(data.jobs, job.owner, job.id, 'job.json'), JSON.stringify({ ...job, state: 'running' }));
  expect(await store.read(job)).toEqual(winners[0]);
});
