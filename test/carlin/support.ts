import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { carlinRecords } from '../../bench/workloads/carlin-reads.js';
import { Random } from '../../bench/workloads/random.js';
import { run } from '../../src/library/run.js';
import { layOutArray } from '../../src/protocols/carlin/array.js';
import { BUILT_IN_ARRAYS } from '../../src/protocols/carlin/built-in-arrays.js';
import { recordsOf } from '../bulk/support.js';
import { scratchFolder } from '../support/command.js';

export const COL1A1 = layOutArray(BUILT_IN_ARRAYS.col1a1);

/** The reference with positions `start` to `end` replaced. */
export function replaced(start: number, end: number, bases = '', reference = COL1A1.reference) {
  return reference.slice(0, start - 1) + bases + reference.slice(end);
}

/** A scratch folder to write inputs into, and to run protocols in. */
export function workspace() {
  const folder = scratchFolder();
  const write = (name: string, content: string | Uint8Array) => {
    writeFileSync(join(folder, name), content);
    return join(folder, name);
  };
  return {
    folder,
    write,
    /** The FASTQ files of molecules, as [cell, UMI, insert, reads]. */
    reads(name: string, molecules, { array = COL1A1, errorRate = 0 } = {}) {
      const named = molecules.map(([cell, umi, insert, reads]) => ({ cell, umi, insert, reads }));
      const records = [...carlinRecords(array, named, errorRate, new Random(7))];
      return records[0].map((_, mate) =>
        write(`${name}_R${mate + 1}.fastq`, records.map((pair) => pair[mate]).join('')),
      );
    },
    async run(input, options = {}, protocol = 'carlin', name = protocol) {
      const output = join(folder, name);
      const { summary } = await run(protocol, input, { device: 'cpu', ...options, output });
      const text = (file: string) => readFileSync(join(output, file), 'utf8');
      const lines = (file: string) => text(file).split('\n').slice(0, -1);
      return { summary, output, text, lines, table: (file: string) => recordsOf(text(file)) };
    },
  };
}
