import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { NanoporeLibrary } from '../../bench/workloads/nanopore.js';
import { run } from '../../src/index.js';
import { readTsv } from '../cells/simulation.js';
import { scratchFolder } from '../support/command.js';

const DESIGN = {
  seed: 1,
  cells: 12,
  molecules: 15,
  genes: 12,
  errorRate: 0,
  fused: 0.1,
  truncated: 0.1,
  chemistry: '3p',
};

export function setUp() {
  const folder = scratchFolder();
  const output = join(folder, 'out');
  const write = (name: string, content: string | Uint8Array) => {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
    return join(folder, name);
  };
  const path = (name: string) => join(output, 'samples', name);
  return {
    folder,
    output,
    write,
    path,
    run: async (input, options = {}) => (await run('nanopore', input, { device: 'cpu', output, ...options })).summary,
    samples: () => readTsv(join(output, 'samples.tsv')),
    subreads: (sample: string) => readTsv(write('reads.tsv', gunzipSync(readFileSync(path(`${sample}/reads.tsv.gz`))))),
    /** Writes `NAME.fastq`, `NAME.fa` and `NAME.gtf`. `truth` has each subread by the name that it should get. */
    simulate(name = 'sim', design = {}) {
      const library = new NanoporeLibrary({ ...DESIGN, ...design });
      const reads = [...library.reads()];
      const truth = new Map(
        reads.flatMap(({ name, subreads }) =>
          subreads.map((one, index) => [subreads.length > 1 ? `${name}_${index + 1}` : name, one]),
        ),
      );
      const input = write(`${name}.fastq`, reads.map(({ record }) => record).join(''));
      const references = {
        genome: write(`${name}.fa`, library.genome),
        annotation: write(`${name}.gtf`, library.annotation),
      };
      return { library, reads, truth, input, references };
    },
  };
}

/** The distinct UMIs of these subreads, by `barcode gene`. */
export function trueMatrix(subreads, cells: string[]) {
  const matrix = new Map<string, number>();
  const molecules = new Set(
    [...subreads].filter(({ cell }) => cells.includes(cell)).map(({ cell, gene, umi }) => `${cell} ${gene},${umi}`),
  );
  for (const [key] of [...molecules].map((molecule) => molecule.split(',')))
    matrix.set(key, (matrix.get(key) ?? 0) + 1);
  return matrix;
}

export const sum = (values) => [...values].reduce((total, value) => total + Number(value), 0);
