import { sliceText, textAt, textFromStrings } from '../../formats/columns/text-column.js';
import type { BatchSource } from '../../formats/source.js';
import { inBatches } from '../../operations/results/result-columns.js';
import type { CycleFigures } from '../../reads/cycles.js';
import { addSizes, type Sizes } from '../bulk/charts.js';
import type { SampleCounts } from '../bulk/count-matrix.js';
import { keptReads, type ReadFates } from '../bulk/read-fates.js';
import { total } from '../bulk/sequence-counts.js';
import { type Counted, Numbering, ranked, type Tally, tallyOf } from '../bulk/tally.js';
import { countedIn, textIn } from '../bulk/tally-tables.js';
import type { Run } from '../run.js';
import { type Cell, tableOfRows } from '../tables.js';
import type { Settings } from './settings.js';
import { COUNTS_FILE, maskStep, splitStep } from './steps.js';
import type { Library } from './taglist.js';
import { wildcardClusters } from './wildcard-clusters.js';

export interface ClusteredLibrary extends ReadFates {
  /** One for each tag. */
  samples: SampleCounts[];
  sizes: Sizes;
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
  const { distance, method } = settings;
  const split = await splitStep(run, library, stem, settings);
  const masked = await maskStep(run, split, library, stem, settings);
  const { name, tags } = library;
  const clustered = await run.step(`cluster-${stem}`, [masked, distance, method], async (files) => {
    const { byTag, unknownTag } = await splitByTag(await masked.readTable(COUNTS_FILE), tags, 'sequence');
    const found: (Tally & { members: Uint32Array })[] = [];
    for (const parts of byTag) {
      const own = tallyOf(run, name, parts.splice(0));
      const sequences = await wildcardClusters(run, own, distance, method);
      const { ids, ...clusters } = tallyOf(run, name, [{ sequences, counts: own.counts }]);
      const members = new Uint32Array(clusters.counts.length);
      for (const id of ids[0]) members[id]++;
      found.push({ ...clusters, members });
    }
    function* rows(): Generator<Cell[]> {
      for (const [index, own] of found.entries()) {
        for (const id of ranked(own)) yield [tags[index], textAt(own.sequences, id), own.counts[id], own.members[id]];
      }
    }
    await files.writeTable(CLUSTERS_FILE, tableOfRows(['tag', 'barcode', 'reads', 'members'], rows()));
    return { unknownTag };
  });

  const sizes: Sizes = new Map();
  for await (const batch of (await clustered.readTable(CLUSTERS_FILE)).batches)
    addSizes(sizes, countedIn(batch, 'barcode', 'members').counts);
  const { byTag } = await splitByTag(await clustered.readTable(CLUSTERS_FILE), tags, 'barcode');
  const samples = tags.map((tag, index) => ({ name: `${name}.${tag}`, tally: tallyOf(run, name, byTag[index]) }));
  const { reads, cycles } = split.value;
  const isMaskedAway = (masked.value.tooManyUnknown ?? 0) > keptReads({ name, ...split.value }) / 2;
  if (isMaskedAway)
    run.warn(`${name}: most barcodes have too many bases of low quality. See --mask-quality and --max-n.`);
  for (const [index, tag] of tags.entries()) {
    const { tally } = samples[index];
    if (tally.counts.length === 0 && !isMaskedAway)
      run.warn(`${name}: no read with the tag ${tag} is left. Check it and the markers.`);
    await run.publish(masked, `${tag}.txt`, `${stem}.${tag}_reads.txt`);
    await run.writeFile(`${stem}.${tag}_clusters.csv`, linesOf(tally));
  }
  const dropped = { ...split.value.dropped, ...masked.value, ...clustered.value };
  return { name, reads, dropped, cycles, samples, sizes };
}

/** The rows of a step's table for each of `tags`, and the reads of all other tags. A tag's rows lie together. */
async function splitByTag(
  { batches }: Omit<BatchSource, 'name'>,
  tags: string[],
  column: string,
): Promise<{ byTag: Counted[][]; unknownTag: number }> {
  const numbering = new Numbering(textFromStrings(tags));
  const byTag = tags.map((): Counted[] => []);
  let unknownTag = 0;
  for await (const batch of batches) {
    const numbers = numbering.number(textIn(batch, 'tag'));
    const { sequences, counts } = countedIn(batch, column, 'reads');
    for (let from = 0, to = 1; from < numbers.length; from = to++) {
      while (numbers[to] === numbers[from]) to++;
      const part = { sequences: sliceText(sequences, from, to), counts: counts.subarray(from, to) };
      if (numbers[from] < tags.length) byTag[numbers[from]].push(part);
      else unknownTag += total(part.counts);
    }
  }
  return { byTag, unknownTag };
}

function* linesOf(tally: Tally): Generator<string> {
  for (const ids of inBatches(ranked(tally))) {
    yield Array.from(ids, (id) => `${textAt(tally.sequences, id)},${tally.counts[id]}\n`).join('');
  }
}
