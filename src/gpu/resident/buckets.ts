import countTiles from '../../../shaders/resident/count-tiles.wgsl';
import keys from '../../../shaders/resident/keys.wgsl';
import scatter from '../../../shaders/resident/scatter.wgsl';
import sides from '../../../shaders/resident/sides.wgsl';
import type { Block } from '../../search/blocks.js';
import { type Kernel, keyOf, wordSize } from '../../search/device.js';
import { writeRow } from '../../search/kernel-words.js';
import type { Plan } from '../../search/plan.js';
import { isOneSided, type SeedPair } from '../../search/seed.js';
import { range } from '../../sequences/arrays.js';
import { widthOf } from '../../sequences/packed.js';
import { storedSource } from '../kernels.js';
import { scanner, totalOffset } from './scan.js';
import type { Session } from './session.js';

/** The buffers that hold a join while it is searched. */
export const JOIN_BUFFERS = ['source', 'ids', 'groups', 'slots', 'places', 'words', 'sorted', 'bands', 'tile starts'];

/** A pass that has been sorted into the buffers `words` and `sorted`, and cut into `bands` and `tile starts`. */
export interface SortedPass {
  rows: number;
  bands: number;
  /** 2^32 - 1 where there are too many to count. */
  tiles: number;
}

const bucketBits = (rows: number): number => Math.max(1, 32 - Math.clz32(rows - 1));
/** One more than the buckets have, so that the last of them has an end. */
const slotCount = (rows: number, twoSides: boolean): number => 2 ** bucketBits(rows) * (twoSides ? 2 : 1) + 1;
const hasGroups = ({ left, right }: Plan): boolean => left.groups !== null && right.groups !== null;
const hasIds = ({ left, right }: Plan): boolean => left !== right || left.ids !== null;

/** Uploads the rows of a join, once for all of its passes. False if the device has no room for the search. */
export async function uploadJoin({ device, dispatcher, usage }: Session, plan: Plan): Promise<boolean> {
  const { left, right, kernel } = plan;
  const blocks = left === right ? [left] : [left, right];
  const uploaded = blocks.reduce((sum, block) => sum + block.size, 0);
  const twoSides = plan.passes.some((seeds) => !isOneSided(plan, seeds));
  const rows = left.size + (twoSides ? right.size : 0);
  const height = device.shape(kernel).rows;
  const bands = Math.ceil(rows / height);
  const rowBytes = 4 * kernel.width * wordSize(kernel);
  const fits = await dispatcher.tryAllocate({
    source: uploaded * rowBytes,
    ids: hasIds(plan) ? 4 * uploaded : 0,
    groups: hasGroups(plan) ? 4 * uploaded : 0,
    slots: totalOffset(slotCount(rows, twoSides)) + 4,
    places: 8 * rows,
    words: (rows + height + 1) * rowBytes,
    sorted: 16 * rows,
    bands: 8 * bands,
    'tile starts': totalOffset(bands) + 4,
  });
  if (!fits) return false;
  await dispatcher.checked(() => {
    for (const [index, block] of blocks.entries()) {
      const first = index * left.size;
      dispatcher.upload('source', kernelWords(block, kernel), usage, first * rowBytes);
      if (hasIds(plan)) dispatcher.upload('ids', block.ids ?? range(block.size), usage, 4 * first);
      if (hasGroups(plan) && block.groups) dispatcher.upload('groups', block.groups, usage, 4 * first);
    }
  });
  return true;
}

/** The packed column itself where it has the kernel's layout, as under Hamming without N. */
function kernelWords(block: Block, kernel: Kernel): Int32Array {
  if (wordSize(kernel) === 2 && kernel.width === widthOf(block.maxLength)) return block.planes;
  const words = new Int32Array(block.size * kernel.width * wordSize(kernel));
  for (let row = 0; row < block.size; row++) writeRow(block, row, kernel, words, row);
  return words;
}

/** Keys, counting sort and tile counts of one pass, in one submission from which 4 bytes come back. */
export async function sortPass(
  { device, dispatcher, usage }: Session,
  plan: Plan,
  seeds: SeedPair,
): Promise<SortedPass> {
  const { left, right, kernel } = plan;
  const layout = storedSource(kernel) + sides;
  const keysPipeline = await dispatcher.pipeline(`keys ${keyOf(kernel)}`, () => layout + keys);
  const scatterPipeline = await dispatcher.pipeline(`scatter ${keyOf(kernel)}`, () => layout + scatter);
  const countPipeline = await dispatcher.pipeline('count tiles', () => countTiles);
  const scan = await scanner(dispatcher);

  const twoSides = !isOneSided(plan, seeds);
  const rows = left.size + (twoSides ? right.size : 0);
  const slots = slotCount(rows, twoSides);
  const shape = device.shape(kernel);
  const bands = Math.ceil(rows / shape.rows);
  const pieces = Int32Array.from(
    seeds.left.flatMap(({ offset, mask }, index) => [offset, seeds.right[index].offset, mask, 0]),
  );
  const given = [
    left.size,
    left === right ? 0 : left.size,
    Number(twoSides),
    Number(hasGroups(plan)),
    Number(hasIds(plan)),
    seeds.left.length,
    bucketBits(rows),
  ];
  const { output } = await dispatcher.run(
    (encoder) => {
      const [source, ids, groups, slotSizes, places, words, sorted, bandColumns, tileStarts] = JOIN_BUFFERS.map(
        (name) => dispatcher.buffer(name, 0),
      );
      encoder.clearBuffer(slotSizes, 0, 4 * slots);
      const seed = dispatcher.upload('pieces', pieces, usage);
      return [
        {
          pipeline: keysPipeline,
          invocations: rows,
          buffers: [source, groups, seed, slotSizes, places],
          arguments: given,
        },
        ...scan(slotSizes, slots),
        {
          pipeline: scatterPipeline,
          invocations: rows,
          buffers: [source, groups, ids, slotSizes, places, words, sorted],
          arguments: given,
        },
        {
          pipeline: countPipeline,
          invocations: bands,
          buffers: [sorted, bandColumns, tileStarts],
          arguments: [rows, shape.rows, shape.columns],
        },
        ...scan(tileStarts, bands),
      ];
    },
    usage,
    { name: 'tile starts', offset: totalOffset(bands), bytes: 4 },
  );
  return { rows, bands, tiles: output[0] >>> 0 };
}
