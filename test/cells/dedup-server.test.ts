import { expect, test } from 'vitest';
import { hamtile } from '../support/command.js';
import { problemOf, sharedServer } from '../support/server.js';
import { read, runDedup, sortedBam } from './support.js';

const server = sharedServer();

test('a request, a job and --server give the same BAM file, and no other format', async () => {
  const input = sortedBam([read('a_AAAA', 9), read('b_AAAA', 9), read('c_AACC', 9)]);
  const { bam, names } = await runDedup(input, { distance: 2 });
  expect(names).toEqual(['a_AAAA']);
  const job = await server.submit('dedup?distance=2', input);
  await server.reaches(job, { state: 'done', summary: { molecules: 1 } });
  for (const reply of [await server.post('/v1/dedup?distance=2', input), await server.fetch(`${job}/result`)]) {
    expect(reply.headers.get('Content-Type')).toBe('application/x-bam');
    expect(Buffer.from(await reply.arrayBuffer())).toEqual(bam);
  }
  expect((await hamtile(['dedup', '-', '-d', '2', '--server', server.url], { input })).bytes).toEqual(bam);
  expect(await problemOf(server.post('/v1/dedup?format=tsv', input), 400)).toMatch(/only be bam/);
  expect(await problemOf(server.fetch(`${job}/result?format=json`), 400)).toMatch(/only be bam/);
});
