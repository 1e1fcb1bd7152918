import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { Agent, type IncomingMessage, request } from 'node:http';
import { Float64, Table, tableFromIPC, tableToIPC, Utf8, vectorFromArray } from 'apache-arrow';
import type { Bench } from '../bench.js';
import { ensure } from '../checks/ensure.js';
import { forEachRow } from '../checks/read-rows.js';
import { atMost, median } from '../finding.js';
import { startServer } from '../start-server.js';
import { timeClustering } from '../time-clustering.js';
import { cloneTable } from '../workloads/tables.js';
import { mapseqJob } from './jobs.js';

const ARROW = 'application/vnd.apache.arrow.stream';
const BATCH_ROWS = 65_536;
const SMALL = { sequences: 1000, warmUps: 50, requests: 200 };

/** Each time runs from the first byte sent to the last byte received, on one kept-alive connection. */
export async function http(bench: Bench): Promise<void> {
  const largeJob = await mapseqJob(bench);
  const smallJob = { input: await cloneTable(bench, 'mapseq', SMALL.sequences, `-${SMALL.sequences}`), distance: 3 };
  const [large, small] = [await timeClustering(bench, largeJob), await timeClustering(bench, smallJob)];
  bench.settings.log('timing requests to a warm server');
  const server = await startServer(bench.path('server'), bench.settings.signal);
  const agent = new Agent({ keepAlive: true });

  const timeRequests = async (
    input: string,
    result: string,
    device: string,
    warmUps: number,
    count: number,
  ): Promise<number> => {
    const [body, expected] = [await asArrow(input), await readFile(result, 'latin1')];
    const seconds: number[] = [];
    const replies: Buffer[] = [];
    for (let index = 0; index < warmUps + count; index++) {
      const start = performance.now();
      replies.push(await post(`${server.url}/v1/cluster?distance=3&device=${device}`, body, agent));
      seconds.push((performance.now() - start) / 1000);
    }
    ensure(
      replies.every((reply) => asTsv(reply) === expected),
      `the server's clusters of ${input} are not the command's`,
    );
    return median(seconds.slice(warmUps));
  };

  try {
    const seconds = await timeRequests(largeJob.input, large.result, 'gpu', 1, bench.settings.repeats);
    const measure = 'HTTP time, Arrow, warm / command time';
    bench.record({ workload: large.workload, measure, value: seconds / large.seconds, unit: 'x', target: atMost(1) });
    for (const device of ['gpu', 'auto']) {
      const value = 1000 * (await timeRequests(smallJob.input, small.result, device, SMALL.warmUps, SMALL.requests));
      bench.record({
        workload: small.workload,
        measure: `HTTP median, warm, ${device}`,
        value,
        unit: 'ms',
        target: atMost(15, 5),
      });
    }
  } finally {
    agent.destroy();
    await server.stop();
  }
}

async function post(url: string, body: Uint8Array, agent: Agent): Promise<Buffer> {
  const sent = request(url, { method: 'POST', agent, headers: { 'content-type': ARROW, accept: ARROW } }).end(body);
  const reply: IncomingMessage = (await once(sent, 'response'))[0];
  const bytes = Buffer.concat(await reply.toArray());
  if (reply.statusCode !== 200) throw new Error(`The server answered ${reply.statusCode}: ${bytes}`);
  return bytes;
}

async function asArrow(input: string): Promise<Uint8Array> {
  const rows: string[][] = [];
  await forEachRow(input, 0, (cells) => rows.push(cells));
  const parts: Table[] = [];
  for (let start = 0; start < rows.length; start += BATCH_ROWS) {
    const batch = rows.slice(start, start + BATCH_ROWS);
    const sequence = vectorFromArray(
      batch.map((cells) => cells[0]),
      new Utf8(),
    );
    const count = vectorFromArray(
      batch.map((cells) => Number(cells[1])),
      new Float64(),
    );
    parts.push(new Table({ sequence, count }));
  }
  return tableToIPC(parts[0].concat(...parts.slice(1)), 'stream');
}

function asTsv(bytes: Uint8Array): string {
  const table = tableFromIPC(bytes);
  const columns = table.schema.names.map((name) => [...(table.getChild(name) ?? [])]);
  const lines = columns[0].map((_, row) => columns.map((column) => column[row]).join('\t'));
  return `${[table.schema.names.join('\t'), ...lines].join('\n')}\n`;
}
