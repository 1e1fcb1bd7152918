import { HamtileError } from '../errors.js';
import {
  type Device,
  type DeviceCosts,
  type DeviceLimits,
  type DeviceUsage,
  emptyUsage,
  type Kernel,
  type KernelInput,
  keyOf,
  recordSize,
  TILE_SIZE,
  type TileShape,
} from '../search/device.js';
import type { Plan } from '../search/plan.js';
import type { OnWork, Sink } from '../search/sink.js';
import type { OpenAdapter } from './adapters.js';
import { dispatchTiles } from './dispatch-tiles.js';
import { Dispatcher } from './dispatcher.js';
import { hitsSource, matrixSource, pairShape, tileShape } from './kernels.js';
import { KNOWN_ROWS, knownAnswer, knownRecords } from './known-answer.js';
import {
  chosenStages,
  HARDWARE_COSTS,
  HARDWARE_LIMITS,
  LLVMPIPE_COSTS,
  SOFTWARE_LIMITS,
  SWIFTSHADER_COSTS,
} from './profiles.js';

const EAGER_BYTES = 2 ** 18;
const HEADROOM = 1.25;
const COMMON_KERNEL: Kernel = { metric: 'hamming', width: 1, unknown: 'none', ragged: false };

/** The distance kernels on a WebGPU adapter. */
export class GpuDevice implements Device {
  readonly name: string;
  readonly kind: 'hardware' | 'software';
  readonly limits: DeviceLimits;
  readonly costs: DeviceCosts;
  private readonly dispatcher: Dispatcher;
  private readonly tested = new Set<GPUComputePipeline>();
  private readonly testedStages = new Set<string>();
  /** The share of possible records to expect from the next dispatch. */
  private hitShare = 0;
  /** The end of the queue of callers. The buffers are shared, so one goes at a time. */
  private turn: Promise<unknown> = Promise.resolve();

  private constructor({ name, kind }: OpenAdapter, device: GPUDevice, limits: Partial<DeviceLimits>) {
    this.name = name;
    this.kind = kind;
    this.dispatcher = new Dispatcher(device, name);
    this.limits = { ...(kind === 'hardware' ? HARDWARE_LIMITS : SOFTWARE_LIMITS), ...chosenStages(), ...limits };
    this.costs = kind === 'hardware' ? HARDWARE_COSTS : /llvmpipe/i.test(name) ? LLVMPIPE_COSTS : SWIFTSHADER_COSTS;
  }

  /** Opens a device that has given a known answer. Each further kernel has to give one before its first use. */
  static async open(adapter: OpenAdapter, limits: Partial<DeviceLimits> = {}): Promise<GpuDevice> {
    const { maxStorageBufferBindingSize, maxBufferSize } = adapter.adapter.limits;
    const device = await adapter.adapter
      .requestDevice({ requiredLimits: { maxStorageBufferBindingSize, maxBufferSize } })
      .catch((error: Error) => {
        const advice = 'Update the graphics driver, or use --device cpu.';
        throw new HamtileError('device', `${adapter.name} could not be opened: ${error.message.trim()}. ${advice}`);
      });
    const opened = new GpuDevice(adapter, device, limits);
    try {
      await opened.hitsPipeline(COMMON_KERNEL);
    } catch (error) {
      opened.close();
      throw error;
    }
    return opened;
  }

  get hasFailed(): boolean {
    return this.dispatcher.hasFailed;
  }

  shape(kernel: Kernel): TileShape {
    return tileShape(kernel, this.limits.tileColumns);
  }

  matrixColumns(kernel: Kernel): number {
    return pairShape(kernel, this.limits.tileColumns).columns;
  }

  findHits(
    input: KernelInput,
    limit: number,
    tileLists: Iterable<Uint32Array>,
    onHits: (records: Int32Array) => void,
    usage: DeviceUsage,
  ): Promise<void> {
    return this.inTurn(async () => {
      const pipeline = await this.hitsPipeline(input.kernel);
      let isUploaded = false;
      for (const tiles of tileLists) {
        // A list is split beforehand if its records would overflow at the rate of the last dispatch.
        const bytes = 4 * recordSize(this.shape(input.kernel)) * countRecords(tiles) * this.hitShare;
        for (const part of split(tiles, Math.ceil(bytes / this.limits.outputBytes))) {
          await this.dispatchHits(pipeline, input, isUploaded, limit, part, onHits, usage);
          isUploaded = true;
        }
      }
    });
  }

  measure(input: KernelInput, tiles: Uint32Array, cellCount: number, usage: DeviceUsage): Promise<Uint32Array> {
    return this.inTurn(async () =>
      this.dispatchMatrix(await this.matrixPipeline(input.kernel), input, tiles, cellCount, usage),
    );
  }

  searchResident(plans: Plan[], limit: number, sink: Sink, usage: DeviceUsage, onWork: OnWork): Promise<Plan[]> {
    return this.inTurn(async () => {
      const { searchResident } = await import('./resident/search.js');
      const hitsPipeline = (kernel: Kernel): Promise<GPUComputePipeline> => this.hitsPipeline(kernel);
      return searchResident(
        { device: this, dispatcher: this.dispatcher, hitsPipeline, tested: this.testedStages, usage },
        plans,
        limit,
        sink,
        onWork,
      );
    });
  }

  close(): void {
    this.dispatcher.close();
  }

  private inTurn<Value>(work: () => Promise<Value>): Promise<Value> {
    const result = this.turn.then(work);
    this.turn = result.catch(() => {});
    return result;
  }

  private async dispatchHits(
    pipeline: GPUComputePipeline,
    input: KernelInput,
    isUploaded: boolean,
    limit: number,
    tiles: Uint32Array,
    onHits: (records: Int32Array) => void,
    usage: DeviceUsage,
  ): Promise<void> {
    const { dispatcher } = this;
    const shape = this.shape(input.kernel);
    const mostRecords = countRecords(tiles);
    const inputs = (): GPUBuffer[] => [
      isUploaded ? dispatcher.buffer('words', 0) : dispatcher.upload('words', input.words, usage),
      dispatcher.upload('tiles', tiles, usage),
    ];
    const sizes = { tileCount: tiles.length / TILE_SIZE, mostRecords, outputBytes: this.limits.outputBytes };
    const work = { pipeline, shape, limit, inputs, ...sizes, eagerBytes: EAGER_BYTES };
    const { count, parts, eager } = await dispatchTiles(dispatcher, work, usage);
    this.hitShare = (HEADROOM * count) / mostRecords;
    if (parts <= 1) {
      const size = count * recordSize(shape);
      onHits(size <= eager.length ? eager.subarray(0, size) : await dispatcher.download('output', 0, 4 * size, usage));
      return;
    }
    for (const part of split(tiles, parts)) {
      await this.dispatchHits(pipeline, input, true, limit, part, onHits, usage);
    }
  }

  private async dispatchMatrix(
    pipeline: GPUComputePipeline,
    input: KernelInput,
    tiles: Uint32Array,
    cellCount: number,
    usage: DeviceUsage,
  ): Promise<Uint32Array> {
    const { dispatcher } = this;
    const { output } = await dispatcher.run(
      () => {
        const inputs = [dispatcher.upload('words', input.words, usage), dispatcher.upload('tiles', tiles, usage)];
        const buffers = [...inputs, dispatcher.buffer('output', 4 * cellCount)];
        return [{ pipeline, invocations: tiles.length / TILE_SIZE, buffers }];
      },
      usage,
      { name: 'output', offset: 0, bytes: 4 * cellCount },
    );
    return new Uint32Array(output);
  }

  private hitsPipeline(kernel: Kernel): Promise<GPUComputePipeline> {
    return this.testedPipeline(`hits ${keyOf(kernel)}`, hitsSource, kernel, async (pipeline) => {
      const known = knownAnswer(kernel);
      const { rows, columns } = this.shape(kernel);
      const shape = { rows, columns: Math.min(columns, KNOWN_ROWS) };
      const limit = kernel.band ?? 2;
      const found: number[] = [];
      const tiles = Uint32Array.of(1, 0, shape.columns, 0);
      await this.dispatchHits(pipeline, known.input, false, limit, tiles, (part) => found.push(...part), emptyUsage());
      return found.join() === knownRecords(known, 1, shape, limit).join();
    });
  }

  private matrixPipeline(kernel: Kernel): Promise<GPUComputePipeline> {
    return this.testedPipeline(`matrix ${keyOf(kernel)}`, matrixSource, kernel, async (pipeline) => {
      const { input, distance } = knownAnswer(kernel);
      // One cell to a tile, which is all that the longest rows allow.
      const rows = [1, 2, 3, 4, 20];
      const tiles = Uint32Array.from(rows.flatMap((row, cell) => [row, 0, 1, cell]));
      const cells = await this.dispatchMatrix(pipeline, input, tiles, rows.length, emptyUsage());
      return rows.every((row, cell) => cells[cell] === distance(row, 0));
    });
  }

  private async testedPipeline(
    key: string,
    source: (kernel: Kernel) => string,
    kernel: Kernel,
    givesKnownAnswer: (pipeline: GPUComputePipeline) => Promise<boolean>,
  ): Promise<GPUComputePipeline> {
    const pipeline = await this.dispatcher.pipeline(key, () => source(kernel));
    if (!this.tested.has(pipeline) && !(await givesKnownAnswer(pipeline))) {
      this.dispatcher.fail(`the kernel "${key}" gave a wrong answer in its self-test`);
    }
    if (!this.tested.has(pipeline)) this.hitShare = 0;
    this.tested.add(pipeline);
    return pipeline;
  }
}

function* split(tiles: Uint32Array, parts: number): Generator<Uint32Array> {
  const step = TILE_SIZE * Math.ceil(tiles.length / TILE_SIZE / Math.max(1, parts));
  for (let from = 0; from < tiles.length; from += step) yield tiles.subarray(from, from + step);
}

/** The records that the tiles would give if all had hits. */
function countRecords(tiles: Uint32Array): number {
  let records = 0;
  for (let at = 0; at < tiles.length; at += TILE_SIZE) records += (tiles[at + 2] - tiles[at + 1] + 31) >>> 5;
  return records;
}
