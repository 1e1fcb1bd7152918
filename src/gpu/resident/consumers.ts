import collect from '../../../shaders/resident/collect.wgsl';
import flatten from '../../../shaders/resident/flatten.wgsl';
import forestSource from '../../../shaders/resident/forest.wgsl';
import hits from '../../../shaders/resident/hits.wgsl';
import link from '../../../shaders/resident/link.wgsl';
import { type Kernel, keyOf, recordSize } from '../../search/device.js';
import type { Forest } from '../../search/forest.js';
import type { Pass } from '../../search/pass.js';
import type { Visit } from '../../search/sink.js';
import { LOOP_BUDGET, storedSource } from '../kernels.js';
import type { Session } from './session.js';

/** Hit records that are in the buffer `output`, about the `rows` in `sorted`. */
export interface Records {
  count: number;
  rows: number;
  kernel: Kernel;
  pass: Pass;
}

/** Takes the hits of a resident search. */
export interface Consumer {
  /** False if the device has no room for it. */
  open(): Promise<boolean>;
  /** Whether its kernel can take a pass with that many masks of earlier seeds. */
  takes(maskCount: number): boolean;
  consume(records: Records): Promise<void>;
  finish(): Promise<void>;
}

/** One item is one row of a record, and may have 32 hits. */
const ITEMS_PER_DISPATCH = 2 ** 21;
/** A repeat at least halves every path, so more than these mean a fault and not a deep forest. */
const MAX_REPEATS = 1000;

function hitArguments({ device }: Session, { rows, kernel }: Records, firstItem: number): number[] {
  const shape = device.shape(kernel);
  return [rows, shape.rows, recordSize(shape), firstItem];
}

/** Labels components on the device. The labels come back once, at the end, into `forest`. */
export function linker(session: Session, forest: Forest): Consumer {
  const { device, dispatcher, usage } = session;
  const { parents } = forest;
  const steps = device.limits.forestSteps;

  async function repeatUntilFinished(attempt: () => Promise<{ unfinished: boolean }>): Promise<void> {
    for (let repeat = 0; (await attempt()).unfinished; repeat++) {
      if (repeat === MAX_REPEATS) dispatcher.fail('its components did not settle');
    }
  }

  return {
    async open() {
      if (!(await dispatcher.tryAllocate({ parents: parents.byteLength }))) return false;
      await dispatcher.checked(() => dispatcher.upload('parents', parents, usage));
      return true;
    },
    takes: () => true,
    async consume(records) {
      const pipeline = await dispatcher.pipeline('link', () => hits + forestSource + link);
      const items = records.count * device.shape(records.kernel).rows;
      for (let first = 0; first < items; first += ITEMS_PER_DISPATCH) {
        const step = {
          pipeline,
          invocations: Math.min(ITEMS_PER_DISPATCH, items - first),
          arguments: [...hitArguments(session, records, first), steps],
        };
        await repeatUntilFinished(() =>
          dispatcher.run(
            () => [{ ...step, buffers: ['sorted', 'output', 'parents'].map((name) => dispatcher.buffer(name, 0)) }],
            usage,
          ),
        );
      }
    },
    async finish() {
      const pipeline = await dispatcher.pipeline('flatten', () => forestSource + flatten);
      await repeatUntilFinished(() =>
        dispatcher.run(
          () => [
            { pipeline, invocations: parents.length, buffers: [dispatcher.buffer('parents', 0)], arguments: [steps] },
          ],
          usage,
        ),
      );
      const piece = Math.ceil(device.limits.outputBytes / 4);
      for (let from = 0; from < parents.length; from += piece) {
        parents.set(
          await dispatcher.download('parents', 4 * from, 4 * Math.min(piece, parents.length - from), usage),
          from,
        );
      }
    },
  };
}

/** Brings each pair's two ids back. Where they do not fit the output, the records are split and read again. */
export function collector(session: Session, visit: Visit): Consumer {
  const { device, dispatcher, usage } = session;

  async function collectItems(
    pipeline: GPUComputePipeline,
    records: Records,
    first: number,
    end: number,
  ): Promise<void> {
    const masks = Int32Array.from([...records.pass.required, ...records.pass.earlier]);
    const capacity = Math.min(32 * (end - first), Math.max(32, Math.floor(device.limits.outputBytes / 8)));
    const { offered } = await dispatcher.run(() => {
      const inputs = ['sorted', 'output', 'words'].map((name) => dispatcher.buffer(name, 0));
      const buffers = [...inputs, dispatcher.upload('masks', masks, usage), dispatcher.buffer('pairs', 8 * capacity)];
      const given = [...hitArguments(session, records, first), masks.length / records.kernel.width];
      return [{ pipeline, invocations: end - first, buffers, arguments: given, capacity }];
    }, usage);
    if (offered > 32 * (end - first)) dispatcher.fail('a kernel reported more pairs than its hits have');
    if (offered > capacity) {
      const middle = (first + end) >>> 1;
      await collectItems(pipeline, records, first, middle);
      await collectItems(pipeline, records, middle, end);
    } else if (offered > 0) {
      const pairs = await dispatcher.download('pairs', 0, 8 * offered, usage);
      for (let at = 0; at < pairs.length; at += 2) visit(pairs[at], pairs[at + 1]);
    }
  }

  return {
    open: async () => true,
    // For each of 32 hits, a loop over the seeds and within it one over the words.
    takes: (maskCount) => 32 * 3 * maskCount < LOOP_BUDGET,
    async consume(records) {
      const { kernel } = records;
      const pipeline = await dispatcher.pipeline(
        `collect ${keyOf(kernel)}`,
        () => storedSource(kernel) + hits + collect,
      );
      const items = records.count * device.shape(kernel).rows;
      for (let first = 0; first < items; first += ITEMS_PER_DISPATCH) {
        await collectItems(pipeline, records, first, Math.min(items, first + ITEMS_PER_DISPATCH));
      }
    },
    finish: async () => {},
  };
}
