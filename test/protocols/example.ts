import * as v from 'valibot';
import { Devices } from '../../src/devices/devices.js';
import { fileSources } from '../../src/formats/file-sources.js';
import { cluster } from '../../src/operations/cluster.js';
import { count } from '../../src/operations/count.js';
import { integer } from '../../src/operations/options/option.js';
import { Faults } from '../../src/protocols/faults.js';
import { fileNames } from '../../src/protocols/file-names.js';
import { runProtocol } from '../../src/protocols/run-protocol.js';
import { resolveSettings } from '../../src/protocols/settings/resolve-settings.js';
import { readSheet } from '../../src/protocols/sheet.js';
import { tableOfRows } from '../../src/protocols/tables.js';
import { facts } from '../../src/report/blocks.js';
import { rankAbundance } from '../../src/report/common-charts.js';

/** A small protocol that uses each part of the framework. */
export const example = {
  name: 'example',
  description: 'Count and cluster barcodes.',
  input: 'FASTQ files.',
  extraInputs: { samples: { description: 'The sample sheet.', required: false } },
  settings: v.strictObject({
    length: v.optional(integer({ description: "The barcode's length." }, 1), 8),
    minReads: v.optional(integer({ description: 'Drop barcodes with fewer reads.' }, 0), 2),
  }),
  profiles: { strict: { minReads: 10 } },
  async run(run, { length, minReads }) {
    const faults = new Faults();
    const columns = { name: { names: ['sample', 'name'], required: 'cells' } } as const;
    const sheet = await readSheet(run, run.inputs.samples ?? [], { columns }, faults);
    faults.throwIfAny();
    const counted = await run.step('count', [run.inputs.input, length], async (files) => {
      const result = await run.operate(count, run.inputs.input, { readStructure: [`${length}{barcode}+S`] });
      await files.writeTable('counts.tsv', result);
      run.warn('Said while counting.');
      return { reads: result.summary.count };
    });
    await run.publish(counted, 'counts.tsv');
    const options = { countColumn: 'reads', minCount: minReads };
    const { schema, batches } = await run.operate(cluster, [counted.source('counts.tsv')], options);
    const all = [];
    for await (const batch of batches) all.push(batch);
    const clusters = await run.writeTable('clusters.tsv', { schema, batches: all });
    const counts = all.flatMap((batch) => Array.from(batch.getChild('count'), Number));
    for (const [name, stem] of fileNames(sheet.map(({ cells }) => cells.name))) {
      await run.writeTable(`samples/${stem}.csv`, tableOfRows(['sample', 'clusters'], [[name, clusters]]));
      run.report(
        name,
        rankAbundance({ title: name, y: 'Reads' }, [
          { name, counts },
          { name: 'other', counts: [1] },
        ]),
      );
    }
    run.summary.rows = run.summary.count = counted.value.reads;
    run.report('Barcodes', facts({ Clusters: clusters }));
  },
};

export const NO_LAYERS = { configs: [], profiles: [], environment: {}, given: {}, givenAs: 'flag' };

/** Runs a protocol in this process, on the CPU. `paths` has a file or files for each role. */
export async function runHere(protocol, paths, output, given = {}, monitor = {}) {
  const sources = Object.entries(paths).map(([role, own]) => [
    role,
    [own].flat().flatMap((path) => fileSources(path, [])),
  ]);
  const { config: configs = [], ...inputs } = Object.fromEntries(sources);
  const settings = await resolveSettings(protocol, { ...NO_LAYERS, configs, given: { device: 'cpu', ...given } });
  const devices = new Devices();
  return runProtocol(protocol, inputs, settings, output, { devices, ...monitor }).finally(() => devices.close());
}
