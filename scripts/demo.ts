// Starts the server, sends it a small generated library and shows the clusters.
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startServer } from '../bench/start-server.js';
import { cloneLines, DESIGNS } from '../bench/workloads/clones.js';
import { Random } from '../bench/workloads/random.js';
import { findAdapter } from '../src/gpu/adapters.js';

const SEQUENCES = 5000;
const ROWS_SHOWN = 8;

type Row = Record<string, string | number>;

const lines = [...cloneLines(DESIGNS.mapseq, SEQUENCES, new Random(1))];
const device = (await findAdapter().catch(() => undefined)) ? 'gpu' : 'cpu';
const folder = await mkdtemp(join(tmpdir(), 'hamtile-demo-'));
const server = await startServer(folder);

async function cluster(view: string): Promise<{ summary: { device: { name: string; kind: string } }; rows: Row[] }> {
  const url = `${server.url}/v1/cluster?distance=3&device=${device}&view=${view}`;
  console.log(`\nPOST ${url}`);
  const reply = await fetch(url, { method: 'POST', body: lines.join('') });
  if (!reply.ok) throw new Error(`The server answered ${reply.status}: ${await reply.text()}`);
  return JSON.parse(await reply.text());
}

function show(rows: Row[]): void {
  const cells = [Object.keys(rows[0]), ...rows.slice(0, ROWS_SHOWN).map((row) => Object.values(row).map(String))];
  const widths = cells[0].map((_, column) => Math.max(...cells.map((line) => line[column].length)));
  for (const line of cells)
    console.log(`  ${line.map((cell, column) => cell.padEnd(widths[column])).join('  ')}`.trimEnd());
}

try {
  console.log(`Started a server, and generated ${SEQUENCES} sequences: 30-base barcodes and misreadings of them.`);
  const { summary, rows } = await cluster('clusters');
  console.log(`${rows.length} clusters, found on ${summary.device.name} (${summary.device.kind}). The largest:`);
  show(rows);

  const members = (await cluster('sequences')).rows.filter((row) => row.cluster === 0);
  const barcode = String(members[0].sequence);
  const marked = (sequence: string): string =>
    sequence.replace(/./g, (base, at) => (base === barcode[at] ? '.' : base));
  console.log(`Some of the ${members.length} members of cluster 0, with a dot where they agree with the first:`);
  const spread = members.filter((_, index) => index % Math.ceil(members.length / ROWS_SHOWN) === 0);
  show(
    spread.map(({ sequence, count, distance }) => ({
      sequence: distance === 0 ? sequence : marked(String(sequence)),
      count,
      distance,
    })),
  );
  console.log('\nNext: npx hamtile cluster YOUR_FILE -d 3, or npx hamtile serve for the web page.');
} finally {
  await server.stop();
  await rm(folder, { recursive: true, force: true });
}
