import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { METHODS } from '../../src/clustering/methods.js';
import { Devices } from '../../src/devices/devices.js';
import { cluster } from '../../src/operations/cluster.js';
import { parseOptions } from '../../src/operations/options/parse-options.js';
import { timeProcess } from '../time-process.js';
import type { Scenario } from './scenarios.js';

/** A peer usually takes a few seconds for one table. */
const PEER_SECONDS = 45;

/** One simulated table, and an empty folder to work in. */
export interface Trial {
  scenario: Scenario;
  counts: Map<string, number>;
  folder: string;
  signal: AbortSignal;
}

export interface Contestant {
  name: string;
  /** What must be on PATH. */
  program?: string;
  /** The barcodes that it reports, with their reads. */
  run(trial: Trial): Promise<[string, number][]>;
}

function hamtile(method: string, consensus = false): Contestant {
  return {
    name: consensus ? `${method} --consensus` : method,
    async run({ scenario: { distance, metric }, counts, signal }) {
      async function* chunks(): AsyncGenerator<Uint8Array> {
        yield Buffer.from(tableText(counts));
      }
      const options = parseOptions(cluster.options, { method, distance, metric, consensus, device: 'cpu' });
      const context = { devices: new Devices(), signal };
      const { batches } = await cluster.run({ input: [{ name: 'reads', chunks }] }, options, context);
      const reported: [string, number][] = [];
      for await (const batch of batches) {
        for (const row of batch) reported.push([consensus ? row.consensus : row.representative, Number(row.count)]);
      }
      return reported;
    },
  };
}

function starcode(name: string, flags: string[]): Contestant {
  return {
    name,
    program: 'starcode',
    async run({ scenario, counts, folder, signal }) {
      await writeFile(join(folder, 'counts.txt'), tableText(counts));
      const words = [...flags, '-d', String(scenario.distance), '-i', 'counts.txt', '-o', 'starcode.tsv'];
      await runPeer('starcode', words, folder, signal);
      return (await readCells(join(folder, 'starcode.tsv'), 0)).map(([barcode, count]) => [barcode, Number(count)]);
    },
  };
}

const bartender: Contestant = {
  name: 'Bartender',
  program: 'bartender_single',
  async run({ scenario, counts, folder, signal }) {
    const reads = [...counts].flatMap(([sequence, count]) => new Array<string>(count).fill(sequence));
    await writeFile(join(folder, 'reads.csv'), reads.map((sequence, line) => `${sequence},${line + 1}\n`).join(''));
    // No count cut-off; the recommended z, seed length and seed step; one thread; the distance; the forward strand.
    const settings = [1, 5, 5, 1, 1, scenario.distance, 1].map(String);
    await runPeer('bartender_single', ['reads.csv', 'bartender', ...settings], folder, signal);
    const clusters = await readCells(join(folder, 'bartender_cluster.csv'), 1);
    return clusters.map(([, centre, , count]) => [centre, Number(count)]);
  },
};

/** It chooses its own distance. On under 10,000 sequences its README asks for the error rate, and it gets the true one. */
const shepherd: Contestant = {
  name: 'Shepherd',
  program: 'shepherd_t0.py',
  async run({ scenario: { library, errorRate, indels = 0 }, counts, folder, signal }) {
    await writeFile(join(folder, 'counts.txt'), tableText(counts));
    const rate = counts.size < 10_000 ? ['-e', String(errorRate * (1 - indels))] : [];
    const words = ['-f', 'counts.txt', '-l', String(library.pattern.length), ...rate];
    await runPeer('shepherd_t0.py', words, folder, signal);
    return (await readCells(join(folder, 'counts_pb_freq.csv'), 1)).map(([barcode, count]) => [barcode, Number(count)]);
  },
};

export const CONTESTANTS: Contestant[] = [
  ...Object.keys(METHODS).map((method) => hamtile(method)),
  hamtile('likelihood', true),
  bartender,
  starcode('starcode', []),
  starcode('starcode -s', ['-s']),
  shepherd,
];

async function runPeer(program: string, words: string[], folder: string, signal: AbortSignal): Promise<void> {
  const limit = AbortSignal.timeout(1000 * PEER_SECONDS);
  await timeProcess(program, words, folder, AbortSignal.any([signal, limit])).catch((error: unknown) => {
    throw limit.aborted ? new Error(`it was stopped after ${PEER_SECONDS} s`) : error;
  });
}

function tableText(counts: Map<string, number>): string {
  return [...counts].map(([sequence, count]) => `${sequence}\t${count}\n`).join('');
}

async function readCells(path: string, headerLines: number): Promise<string[][]> {
  const lines = (await readFile(path, 'latin1')).trimEnd().split(/\r?\n/);
  return lines.slice(headerLines).map((line) => line.split(/[\t,]/));
}
