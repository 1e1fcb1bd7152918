import { mkdtemp, rm } from 'node:fs/promises';
import { availableParallelism, cpus, totalmem } from 'node:os';
import { join, resolve } from 'node:path';
import { VERSION } from '../src/version.js';
import { Bench, type BenchSettings, STANDARD_SIZE } from './bench.js';
import { CASES } from './cases.js';
import { type Finding, type Verdict, verdictOn } from './finding.js';
import type { Run } from './time-clustering.js';

/** What `--json` writes. */
export interface Report {
  version: 1;
  hamtile: string;
  date: string;
  size: number;
  machine: { processor: string; cores: number; memoryBytes: number; platform: string; node: string };
  /** What `--device gpu` ran on. */
  adapter?: { name: string; kind: string };
  /** A finding has a verdict where it has a target and the size is the standard one. */
  findings: (Finding & { verdict?: Verdict })[];
  runs: Omit<Run, 'result'>[];
  notes: string[];
  /** Cases that gave a wrong result or could not finish. */
  failures: string[];
}

/** Runs cases by name, in a folder of their own inside `settings.scratch`. One that fails does not stop the others. */
export async function runBenchmark(names: string[], settings: BenchSettings): Promise<Report> {
  const scratch = await mkdtemp(join(resolve(settings.scratch), 'hamtile-bench-'));
  const bench = new Bench({ ...settings, scratch, tables: settings.tables && resolve(settings.tables) });
  const failures: string[] = [];
  try {
    for (const name of names) {
      const run = await CASES[name].load();
      await run(bench).catch((error: Error) => failures.push(`${name}: ${error.message}`));
      if (settings.signal.aborted) break;
    }
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
  const device = bench.runs.find((run) => run.device === 'gpu')?.summary.device;
  const judged = settings.size === STANDARD_SIZE;
  return {
    version: 1,
    hamtile: VERSION,
    date: new Date().toISOString(),
    size: settings.size,
    machine: {
      processor: cpus()[0]?.model ?? 'unknown',
      cores: availableParallelism(),
      memoryBytes: totalmem(),
      platform: `${process.platform} ${process.arch}`,
      node: process.versions.node,
    },
    adapter: device && { name: device.name, kind: device.kind },
    findings: bench.findings.map((finding) => ({
      ...finding,
      verdict: judged && finding.target ? verdictOn(finding.value, finding.target) : undefined,
    })),
    runs: bench.runs.map(({ result: _, ...run }) => run),
    notes: judged ? bench.notes : [...bench.notes, `Targets are stated at --size ${STANDARD_SIZE}, so none is judged.`],
    failures,
  };
}
