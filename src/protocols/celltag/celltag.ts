import { HamtileError } from '../../errors.js';
import type { StartedTable } from '../../formats/read-tables.js';
import type { Protocol } from '../protocol.js';
import type { Run } from '../run.js';
import { callFromTags } from './call-from-tags.js';
import { requireOneSpelling } from './cells.js';
import { readCloneTables } from './input/clone-tables.js';
import { type Plan, planInputs } from './input/plan.js';
import { Libraries } from './libraries.js';
import { traceLineage } from './lineage.js';
import { findAttribute, readAttributes } from './metadata.js';
import { reportClones } from './report-clones.js';
import { reportLineages } from './report-lineages.js';
import { type Settings, settingsSchema } from './settings.js';
import { writeClones } from './write-clones.js';
import { writeNetwork } from './write-network.js';

export const celltag: Protocol<typeof settingsSchema.entries> = {
  name: 'celltag',
  description: 'CellTag: call clones from the tags that cells share, and trace their lineage across libraries.',
  input: '10x BAM files, tables of molecules or cell-by-tag matrices; or tables of clones, for the lineage alone.',
  extraInputs: {
    whitelist: {
      description: 'The true tags: a file for each library, with V1, V2 or V3 in its name.',
      required: false,
    },
    cellList: { description: "The called cells of each sample, such as Cell Ranger's barcodes.tsv.", required: false },
    samples: { description: 'A sheet that gives each file its sample, library and cell list.', required: false },
    metadata: { description: 'A table with a row for each cell, for the nodes and their colours.', required: false },
  },
  settings: settingsSchema,
  async run(run, settings) {
    if (settings.minTags > settings.maxTags) {
      throw new HamtileError('usage', `--min-tags is above --max-tags (${settings.maxTags}), so no cell could pass.`);
    }
    if (settings.jaccard === 1 && !settings.jaccardInclusive) {
      throw new HamtileError(
        'usage',
        'No similarity is above --jaccard 1. Add --jaccard-inclusive to link equal cells.',
      );
    }
    const opened: StartedTable[] = [];
    try {
      await trace(run, await planInputs(run, new Libraries(settings), opened), settings);
    } finally {
      for (const table of opened) await table.close();
    }
  },
};

async function trace(run: Run, plan: Plan, settings: Settings): Promise<void> {
  const areCalled = plan.files.some(({ layout }) => layout.kind === 'clones');
  if (areCalled && (run.inputs.whitelist?.length || run.inputs.cellList?.length || settings.similarity)) {
    run.warn('The input holds clones, so --whitelist, --cell-list and --similarity have no effect.');
  }
  const clones = await (areCalled ? readCloneTables(run, plan) : callFromTags(run, plan, settings));
  if (plan.files.length > 1) requireOneSpelling(clones.cells);
  const attributes = await readAttributes(run, clones, plan.sheet);
  const { colourBy, stackBy } = settings;
  const colour = colourBy === undefined ? attributes[0] : findAttribute(attributes, clones, colourBy, '--colour-by');
  const bars = findAttribute(attributes, clones, stackBy, '--stack-by');
  const lineage = traceLineage(clones);
  reportLineages(run, clones, lineage, colour, settings.showClones);
  await writeClones(run, clones, lineage);
  const network = await writeNetwork(run, clones, lineage, attributes);
  reportClones(run, clones, lineage, bars, network);
}
