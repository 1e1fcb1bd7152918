import { createReadStream } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { Readable } from 'node:stream';
import { setTimeout as delay } from 'node:timers/promises';
import { type Bench, STANDARD_SIZE } from '../bench.js';
import { ensure } from '../checks/ensure.js';
import { atMost, median, shortCount, type Target } from '../finding.js';
import { familyUsage } from '../process-usage.js';
import { ServerClient } from '../server-client.js';
import { timeClustering } from '../time-clustering.js';
import { peakMemory } from '../time-process.js';
import { cloneTable } from '../workloads/tables.js';

const CLIENTS = 64;
const LOAD_SECONDS = 300;
const MEMORY_SAMPLES = 100;
const IDLE_SECONDS = 10;
const UPLOAD_BYTES = 5e9;
const UPLOADED = 'ACG'.repeat(33);
const CLUSTER = 'cluster?distance=3&format=tsv';

/**
 * Clients that each send their next request as soon as they have an answer. Of 100 requests, 96 are small, 2 are too
 * large to stay in memory and 2 are jobs; half ask for the adapter. Every answer is compared with the command's.
 */
export async function load(bench: Bench): Promise<void> {
  const seconds = Math.min(LOAD_SECONDS, (LOAD_SECONDS * bench.settings.size) / STANDARD_SIZE);
  const [tiny, small, large] = [await checked(bench, 100), await checked(bench, 1000), await checked(bench, 40_000)];
  const record = recorder(bench, `${CLIENTS} clients for ${seconds} s`);
  bench.settings.log(`loading a server for ${seconds} s`);

  await ServerClient.with(bench, async (server) => {
    let end = performance.now() + 1000 * seconds;
    let sent = 0;
    const times: number[] = [];
    async function client(): Promise<void> {
      while (performance.now() < end) {
        const turn = sent++;
        const { body, expected } = turn % 50 === 0 ? large : turn % 3 === 0 ? tiny : small;
        const query = `${CLUSTER}&device=${turn % 100 < 50 ? 'gpu' : 'auto'}`;
        const start = performance.now();
        const answer =
          turn % 50 === 25
            ? await server.finish(await server.send('POST', `/v1/jobs/${query}`, body))
            : (await server.send('POST', `/v1/${query}`, body)).bytes;
        times.push(performance.now() - start);
        ensure(answer.equals(expected), `answer ${turn} is not the command's`);
      }
    }
    const memory: number[] = [];
    const sample = (): number => memory.push(familyUsage(server.pid)?.residentBytes ?? 0);
    const sampler = setInterval(sample, (1000 * seconds) / MEMORY_SAMPLES);
    await Promise.all(Array.from({ length: CLIENTS }, client)).finally(() => {
      end = 0;
      clearInterval(sampler);
    });
    record('answers, all checked', times.length, '');
    record('answers a second', times.length / seconds, '');
    record('median wait', median(times), 'ms');
    record('99th percentile wait', percentile99(times), 'ms');

    const fifth = (which: number): number =>
      median(memory.slice(((which - 1) * memory.length) / 5, (which * memory.length) / 5));
    if (!fifth(2)) return;
    record('memory of all processes, last fifth', fifth(5) / 1e9, 'GB');
    record('memory, last fifth / second fifth', fifth(5) / fifth(2), 'x', atMost(1.1));
    const idleSeconds = Math.min(IDLE_SECONDS, seconds);
    await delay(1000 * idleSeconds);
    const before = familyUsage(server.pid)?.cpuSeconds ?? 0;
    await delay(1000 * idleSeconds);
    const used = (familyUsage(server.pid)?.cpuSeconds ?? 0) - before;
    record('processor use when idle again', (100 * used) / idleSeconds, '%', atMost(1));
  });
}

/** Health checks and small requests, from a long job's acceptance until its result has been fetched. */
export async function busy(bench: Bench): Promise<void> {
  const input = await cloneTable(bench, 'mapseq', 10 * bench.settings.size, '10');
  const { workload, result } = await timeClustering(bench, { input, distance: 3 });
  const small = await checked(bench, 1000);
  const record = recorder(bench, workload);
  bench.settings.log('probing a server during a long job');

  await ServerClient.with(bench, async (server) => {
    const smallRequest = async (): Promise<void> => {
      const { bytes } = await server.send('POST', `/v1/${CLUSTER}`, small.body);
      ensure(bytes.equals(small.expected), "a small request's answer is not the command's");
    };
    await smallRequest();
    const job = await server.send('POST', `/v1/jobs/${CLUSTER}&device=gpu`, createReadStream(input));
    const start = performance.now();
    let end: number | undefined;
    async function probe(ask: () => Promise<unknown>, pauseMilliseconds: number): Promise<number[]> {
      const times: number[] = [];
      while (end === undefined) {
        const asked = performance.now();
        await ask();
        times.push(performance.now() - asked);
        await delay(pauseMilliseconds);
      }
      return times;
    }
    const [answer, health, requests] = await Promise.all([
      server.finish(job).finally(() => {
        end = performance.now();
      }),
      probe(() => server.send('GET', '/healthz'), 10),
      probe(smallRequest, 100),
    ]);
    ensure(answer.equals(await readFile(result)), "the job's result is not the command's");
    record('time as a job, with probes', (Number(end) - start) / 1000, 's');
    record(`/healthz meanwhile, 99th percentile of ${health.length}`, percentile99(health), 'ms', atMost(50));
    record(`1k sequences meanwhile, median of ${requests.length}`, median(requests), 'ms');
  });
}

/** One tus upload in two requests. Memory is compared between its first tenth and its end. */
export async function upload(bench: Bench): Promise<void> {
  const block = Buffer.alloc(100_000, `${UPLOADED}\n`);
  const blocks = Math.ceil((UPLOAD_BYTES * bench.settings.size) / STANDARD_SIZE / block.length);
  const size = blocks * block.length;
  const record = recorder(bench, `upload of ${shortCount(size)} bytes`);
  bench.settings.log(`uploading ${size} bytes`);

  await ServerClient.with(bench, async (server) => {
    const tus = { 'Tus-Resumable': '1.0.0', 'Content-Type': 'application/offset+octet-stream' };
    const path = String(
      (await server.send('POST', '/v1/uploads', undefined, { ...tus, 'Upload-Length': size })).location,
    );
    const append = async (from: number, to: number): Promise<number | undefined> => {
      const body = Readable.from(Array.from({ length: to - from }, () => block));
      await server.send('PATCH', path, body, { ...tus, 'Upload-Offset': from * block.length });
      return peakMemory(server.pid);
    };
    const start = performance.now();
    const tenth = Math.ceil(blocks / 10);
    const [early, late] = [await append(0, tenth), await append(tenth, blocks)];
    record('rate', size / 1e3 / (performance.now() - start), 'MB/s');
    const { bytes } = await server.send('POST', `/v1/cluster?format=tsv&upload=${path.split('/').at(-1)}`);
    ensure(
      String(bytes).endsWith(`\n0\t${UPLOADED}\t${size / (UPLOADED.length + 1)}\t1\t0\n`),
      'the upload does not hold what was sent',
    );
    await server.send('DELETE', path, undefined, tus);
    if (!early || !late) return;
    record('peak memory of the server', late / 1e9, 'GB');
    record('peak at the end / after a tenth', late / early, 'x', atMost(1.25));
  });
}

/** A table, and the command's checked clusters of it. */
async function checked(bench: Bench, sequences: number): Promise<{ body: Buffer; expected: Buffer }> {
  const input = await cloneTable(bench, 'mapseq', sequences, `-${sequences}`);
  const { result } = await timeClustering(bench, { input, distance: 3 });
  return { body: await readFile(input), expected: await readFile(result) };
}

function recorder(bench: Bench, workload: string) {
  return (measure: string, value: number, unit: string, target?: Target): void =>
    bench.record({ workload, measure, value, unit, target });
}

function percentile99(values: number[]): number {
  return values.toSorted((a, b) => a - b)[Math.ceil(0.99 * values.length) - 1];
}
