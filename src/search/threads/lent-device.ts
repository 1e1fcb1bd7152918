import { once } from 'node:events';
import type { MessagePort } from 'node:worker_threads';
import {
  type Device,
  type DeviceCosts,
  type DeviceLimits,
  type HitFinder,
  type Kernel,
  type KernelInput,
  keyOf,
  type TileShape,
} from '../device.js';
import type { Plan } from '../plan.js';
import { Mailbox } from './mailbox.js';
import type { DeviceFacts, HitsReply, ThreadMessage } from './messages.js';

/**
 * Each thread has batches of its own and a copy of all the hits of a dispatch. These keep them within what the memory
 * budget allows a thread, which the limits of a hardware adapter would not.
 */
const MAX_BATCH_BYTES = 2 ** 20;
const MAX_TILES = 2 ** 17;
const MAX_CELLS = 2 ** 28;

const factsKey = (kernel: Kernel, length: number): string => `${keyOf(kernel)} ${length}`;

/** The facts for the kernels of these plans. A crowded bucket may need its join's kernel without N. */
export function describeDevice(device: Device, plans: Plan[]): DeviceFacts {
  const kernels: DeviceFacts['kernels'] = new Map();
  for (const plan of plans) {
    const length = Math.max(plan.left.maxLength, plan.right.maxLength);
    for (const kernel of [plan.kernel, { ...plan.kernel, unknown: 'none' } as const]) {
      const facts = { shape: device.shape(kernel), cellCost: device.costs.cell(kernel, length) };
      kernels.set(factsKey(kernel, length), facts).set(factsKey(kernel, 0), facts);
    }
  }
  const leastCellCost = [...kernels.values()].reduce((least, { cellCost }) => Math.min(least, cellCost), Infinity);
  const limits = {
    ...device.limits,
    batchBytes: Math.min(device.limits.batchBytes, MAX_BATCH_BYTES),
    tilesPerDispatch: Math.min(device.limits.tilesPerDispatch, MAX_TILES),
    nanosecondsPerDispatch: Math.min(device.limits.nanosecondsPerDispatch, MAX_CELLS * leastCellCost),
  };
  return { kind: device.kind, limits, rowCost: device.costs.row, kernels };
}

/** An adapter as a thread sees it. Dawn is not safe outside the main thread, so that one computes the tiles. */
export class LentDevice implements HitFinder {
  readonly kind: Device['kind'];
  readonly limits: DeviceLimits;
  readonly costs: DeviceCosts;
  private readonly kernels: DeviceFacts['kernels'];
  private readonly port: MessagePort;
  private readonly words = new Mailbox<Int32Array>(new Int32Array(0));
  private readonly tiles = new Mailbox<Uint32Array>(new Uint32Array(0));

  constructor({ kind, limits, rowCost, kernels }: DeviceFacts, port: MessagePort) {
    this.kind = kind;
    this.limits = limits;
    this.costs = { row: rowCost, cell: (kernel, length) => this.factsOf(kernel, length).cellCost };
    this.kernels = kernels;
    this.port = port;
  }

  shape(kernel: Kernel): TileShape {
    return this.factsOf(kernel, 0).shape;
  }

  async findHits(
    { kernel, words }: KernelInput,
    _limit: number,
    tileLists: Iterable<Uint32Array>,
    onHits: (records: Int32Array) => void,
  ): Promise<void> {
    const input = { kernel, words: this.words.clear().add(words) };
    for (const tiles of tileLists) {
      this.port.postMessage({ type: 'tiles', input, tiles: this.tiles.clear().add(tiles) } satisfies ThreadMessage);
      const [reply] = (await once(this.port, 'message')) as [HitsReply];
      onHits(reply.records);
    }
  }

  private factsOf(kernel: Kernel, length: number): { shape: TileShape; cellCost: number } {
    const facts = this.kernels.get(factsKey(kernel, length));
    if (!facts) throw new Error(`The kernel "${factsKey(kernel, length)}" was not described to this thread.`);
    return facts;
  }
}
