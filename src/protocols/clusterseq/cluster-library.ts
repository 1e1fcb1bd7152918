import type { CycleFigures } from '../../reads/cycles.js';
import type { SampleCounts } from '../bulk/count-matrix.js';
import type { ReadFates } from '../bulk/read-fates.js';
import { distinctExtent, requireRoom, STAGE_BYTES } from '../bulk/room.js';
import { addCount, type Counts, normalForm, ranked } from '../bulk/sequence-counts.js';
import type { Run } from '../run.js';
import { rowsOf, tableOfRows } from '../tables.js';
import type { Settings } from './settings.js';
import { COUNTS_FILE, maskStep, splitStep } from './steps.js';
import type { Library } from './taglist.js';
import { wildcardClusters } from './wildcard-clusters.js';

export interface ClusteredLibrary extends ReadFates {
  /** One for each tag. */
  samples: SampleCounts[];
  /** The distinct sequences of each cluster. */
  sizes: number[];
  cycles?: CycleFigures;
}

const CLUSTERS_FILE = 'clusters.arrows';

/** From one FASTQ file to the two files of each of its tags. */
export async function clusterLibrary(
  run: Run,
  library: Library,
  stem: string,
  settings: Settings,
): Promise<ClusteredLibrary> {
  const { numDiffAllowed, method } = settings;
  const split = await splitStep(run, library, stem, settings);
  const masked = await maskStep(run, split, library, stem, settings);
  const byTag = (): Map<string, Counts> => new Map(library.tags.map((tag) => [tag, new Map()]));
  const clustered = await run.step(`cluster-${stem}`, [masked, numDiffAllowed, method], async (files) => {
    const extent = await distinctExtent((await masked.readTable(COUNTS_FILE)).batches, ['tag', 'sequence']);
    requireRoom(run, library.name, extent, STAGE_BYTES.wildcards);
    const sequences = byTag();
    let unknownTag = 0;
    for await (const { tag, sequence, reads } of rowsOf<{ tag: string; sequence: string; reads: number }>(
      await masked.readTable(COUNTS_FILE),
    )) {
      const own = sequences.get(tag);
      if (own) addCount(own, normalForm(sequence), reads);
      else unknownTag += reads;
    }
    const rows: [tag: string, barcode: string, reads: number, members: number][] = [];
    for (const [tag, own] of sequences) {
      const [reads, members]: Counts[] = [new Map(), new Map()];
      for await (const { consensus, count } of wildcardClusters(run, own, numDiffAllowed, method)) {
        addCount(reads, consensus, count);
        addCount(members, consensus, 1);
      }
      for (const [barcode, count] of ranked(reads)) rows.push([tag, barcode, count, members.get(barcode) ?? 0]);
    }
    await files.writeTable(CLUSTERS_FILE, tableOfRows(['tag', 'barcode', 'reads', 'members'], rows));
    return { unknownTag };
  });

  const kept = await distinctExtent((await clustered.readTable(CLUSTERS_FILE)).batches, ['tag', 'barcode']);
  requireRoom(run, library.name, kept, STAGE_BYTES.wildcards);
  const [clusters, sizes]: [Map<string, Counts>, number[]] = [byTag(), []];
  for await (const row of rowsOf<{ tag: string; barcode: string; reads: number; members: number }>(
    await clustered.readTable(CLUSTERS_FILE),
  )) {
    clusters.get(row.tag)?.set(row.barcode, row.reads);
    sizes.push(row.members);
  }
  for (const [tag, counts] of clusters) {
    if (counts.size === 0) run.warn(`${library.name}: no read with the tag ${tag} is left. Check it and the markers.`);
    await run.publish(masked, `${tag}.txt`, `${stem}.${tag}_reads.txt`);
    await run.writeFile(`${stem}.${tag}_clusters.csv`, [...counts].map((row) => `${row.join(',')}\n`).join(''));
  }
  const { reads, cycles } = split.value;
  const dropped = { ...split.value.dropped, ...masked.value, ...clustered.value };
  const samples = [...clusters].map(([tag, counts]) => ({ name: `${library.name}.${tag}`, counts }));
  return { name: library.name, reads, dropped, cycles, samples, sizes };
}
