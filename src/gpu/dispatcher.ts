import dispatchSource from '../../shaders/dispatch.wgsl';
import { HamtileError } from '../errors.js';
import type { DeviceUsage } from '../search/device.js';
import { withRoom } from '../sequences/arrays.js';

// The flags of the WebGPU specification, which Node has no globals for.
const MAP_READ = 0x1;
const COPY_SRC = 0x4;
const COPY_DST = 0x8;
const UNIFORM = 0x40;
const STORAGE = 0x80;

const WORKGROUP_SIZE = 64;
/** WebGPU guarantees 65,535 workgroups along one axis. */
const MAX_INVOCATIONS = 65_535 * WORKGROUP_SIZE;
const STATUS_BYTES = 16;
const DISPATCH_BYTES = 64;
const ARGUMENTS_AT = 8;
const UNSHARED_WORDS = 2 ** 19;

/** One run of a kernel. See shaders/dispatch.wgsl. */
export interface Step {
  pipeline: GPUComputePipeline;
  invocations: number;
  /** Bound from binding 2 on. */
  buffers: GPUBuffer[];
  arguments?: number[];
  /** A step with an output must fit one dispatch, since each counts its own. */
  capacity?: number;
}

export interface Status {
  offered: number;
  unfinished: boolean;
}

/** Runs kernels on a WebGPU device, and turns every way in which that can silently fail into an error. */
export class Dispatcher {
  private readonly device: GPUDevice;
  private readonly name: string;
  private readonly pipelines = new Map<string, GPUComputePipeline>();
  private readonly buffers = new Map<string, GPUBuffer>();
  private received = new Int32Array(0);
  private readonly unshared = new Int32Array(UNSHARED_WORDS);
  private receipt = 0;
  private failure: string | undefined;

  constructor(device: GPUDevice, name: string) {
    this.device = device;
    this.name = name;
    device.lost.then(({ message }) => {
      this.failure ??= `the device was lost (${message.trim() || 'no reason given'})`;
    });
  }

  /** After any failure the device's state is unknown, so it takes no more work. */
  get hasFailed(): boolean {
    return this.failure !== undefined;
  }

  /** Throws the device's first failure, which is `cause` if there was none before. */
  fail(cause: string): never {
    this.failure ??= cause;
    throw new HamtileError(
      'device',
      `${this.name}: ${this.failure}. No result was produced. Try again, update the graphics driver, or use --device cpu.`,
    );
  }

  /** Runs `work`, which must not wait for anything, and fails on any error that it causes on the device. */
  async checked<Value>(work: () => Value): Promise<Value> {
    if (this.failure) this.fail(this.failure);
    const filters: GPUErrorFilter[] = ['validation', 'out-of-memory', 'internal'];
    for (const filter of filters) this.device.pushErrorScope(filter);
    let scopes: Promise<GPUError | null>[];
    let value: Value;
    try {
      value = work();
    } finally {
      scopes = filters.map(() => this.device.popErrorScope().catch((error: Error) => error as unknown as GPUError));
    }
    const error = (await Promise.all(scopes)).find(Boolean);
    if (error || this.failure) this.fail(`the device reported "${error?.message.trim()}"`);
    return value;
  }

  async pipeline(key: string, source: () => string): Promise<GPUComputePipeline> {
    const pipeline =
      this.pipelines.get(key) ??
      (await this.checked(() => {
        const module = this.device.createShaderModule({ label: key, code: dispatchSource + source() });
        return this.device.createComputePipeline({ label: key, layout: 'auto', compute: { module } });
      }));
    this.pipelines.set(key, pipeline);
    return pipeline;
  }

  /** The buffer of that name, replaced by an empty one if it is too small. Call it within `checked`. */
  buffer(name: string, bytes: number, usage = STORAGE | COPY_SRC | COPY_DST): GPUBuffer {
    const old = this.buffers.get(name);
    if (old && old.size >= bytes) return old;
    old?.destroy();
    const roomy = Math.min(2 ** Math.ceil(Math.log2(Math.max(bytes, 256))), bytes + 2 ** 22, this.maxBindingBytes);
    const buffer = this.device.createBuffer({ label: name, size: 16 * Math.ceil(Math.max(bytes, roomy) / 16), usage });
    this.buffers.set(name, buffer);
    return buffer;
  }

  private get maxBindingBytes(): number {
    const { maxStorageBufferBindingSize, maxBufferSize } = this.device.limits;
    return 16 * Math.floor(Math.min(maxStorageBufferBindingSize, maxBufferSize) / 16);
  }

  release(names: string[]): void {
    for (const name of names) {
      this.buffers.get(name)?.destroy();
      this.buffers.delete(name);
    }
  }

  /** Call it within `checked`. */
  upload(name: string, data: Int32Array | Uint32Array, usage: DeviceUsage, offset = 0): GPUBuffer {
    const buffer = this.buffer(name, offset + data.byteLength);
    const { queue } = this.device;
    if (data.buffer instanceof SharedArrayBuffer) {
      // Dawn's binding refuses shared memory, which the specification allows.
      for (let from = 0; from < data.length; from += UNSHARED_WORDS) {
        const part = data.subarray(from, from + UNSHARED_WORDS);
        this.unshared.set(part);
        queue.writeBuffer(buffer, offset + 4 * from, this.unshared.buffer, 0, part.byteLength);
      }
    } else queue.writeBuffer(buffer, offset, data.buffer, data.byteOffset, data.byteLength);
    usage.bytesUploaded += data.byteLength;
    return buffer;
  }

  /** Makes the named buffers at least that large. False, with nothing kept, if the device has no room for them. */
  async tryAllocate(sizes: Record<string, number>): Promise<boolean> {
    if (Object.values(sizes).some((bytes) => bytes > this.maxBindingBytes)) return false;
    const { refusal } = await this.checked(() => {
      this.device.pushErrorScope('out-of-memory');
      for (const [name, bytes] of Object.entries(sizes)) this.buffer(name, bytes);
      return { refusal: this.device.popErrorScope() };
    });
    if (!(await refusal)) return true;
    this.release(Object.keys(sizes));
    return false;
  }

  /**
   * Runs the steps that `prepare` returns, in order, and returns their status taken together. `output`, a part of a
   * buffer, comes back with it, which saves a round trip where the output is small or its size is known.
   */
  async run(
    prepare: (encoder: GPUCommandEncoder) => Step[],
    usage: DeviceUsage,
    output?: { name: string; offset: number; bytes: number },
  ): Promise<Status & { output: Int32Array }> {
    const firstReceipt = this.receipt + 1;
    const words = await this.readBack(usage, (encoder) => {
      const statuses: GPUBuffer[] = [];
      for (const step of prepare(encoder)) {
        for (let first = 0; first < step.invocations; first += MAX_INVOCATIONS) {
          statuses.push(this.encode(encoder, step, first, statuses.length));
        }
      }
      const statusBytes = statuses.length * STATUS_BYTES;
      const staging = this.staging(statusBytes + (output?.bytes ?? 0));
      for (const [index, status] of statuses.entries()) {
        encoder.copyBufferToBuffer(status, 0, staging, index * STATUS_BYTES, STATUS_BYTES);
      }
      if (output)
        encoder.copyBufferToBuffer(this.buffer(output.name, 0), output.offset, staging, statusBytes, output.bytes);
      return statusBytes + (output?.bytes ?? 0);
    });
    const result = { offered: 0, unfinished: false, output: words.subarray(4 * (this.receipt + 1 - firstReceipt)) };
    for (let expected = firstReceipt; expected <= this.receipt; expected++) {
      const [offered, cutShort, receipt, unfinished] = words.subarray(4 * (expected - firstReceipt));
      if (receipt !== (expected | 0)) this.fail('a kernel did not run');
      if (cutShort) this.fail('the driver cut a loop short');
      result.offered += offered >>> 0;
      result.unfinished ||= unfinished !== 0;
    }
    return result;
  }

  /** Part of a buffer. Like the output of `run`, it is overwritten by the next call of either. */
  download(name: string, offset: number, bytes: number, usage: DeviceUsage): Promise<Int32Array> {
    return this.readBack(usage, (encoder) => {
      encoder.copyBufferToBuffer(this.buffer(name, 0), offset, this.staging(bytes), 0, bytes);
      return bytes;
    });
  }

  close(): void {
    this.failure ??= 'the device was closed';
    this.device.destroy();
  }

  private staging(bytes: number): GPUBuffer {
    return this.buffer('staging', bytes, MAP_READ | COPY_DST);
  }

  /** Returns the buffer that will hold the step's status. */
  private encode(encoder: GPUCommandEncoder, step: Step, first: number, index: number): GPUBuffer {
    const end = Math.min(step.invocations, first + MAX_INVOCATIONS);
    const parameters = new Uint32Array(DISPATCH_BYTES / 4);
    parameters.set([first, end, ++this.receipt, 2, step.capacity ?? 0]);
    parameters.set(step.arguments ?? [], ARGUMENTS_AT);
    const dispatch = this.buffer(`dispatch ${index}`, DISPATCH_BYTES, UNIFORM | COPY_DST);
    const status = this.buffer(`status ${index}`, STATUS_BYTES);
    this.device.queue.writeBuffer(dispatch, 0, parameters);
    this.device.queue.writeBuffer(status, 0, new Uint32Array(STATUS_BYTES / 4));
    const entries = [dispatch, status, ...step.buffers].map((buffer, binding) => ({ binding, resource: { buffer } }));
    const pass = encoder.beginComputePass();
    pass.setPipeline(step.pipeline);
    pass.setBindGroup(0, this.device.createBindGroup({ layout: step.pipeline.getBindGroupLayout(0), entries }));
    pass.dispatchWorkgroups(Math.ceil((end - first) / WORKGROUP_SIZE));
    pass.end();
    return status;
  }

  /** Submits what `record` encodes, and returns as many staged bytes as it says, until the next call. */
  private async readBack(usage: DeviceUsage, record: (encoder: GPUCommandEncoder) => number): Promise<Int32Array> {
    const started = performance.now();
    let blocked = 0;
    const bytes = await this.checked(() => {
      const encoder = this.device.createCommandEncoder();
      const staged = record(encoder);
      this.device.queue.submit([encoder.finish()]);
      blocked = performance.now() - started;
      return staged;
    });
    const waiting = performance.now();
    const staging = this.staging(bytes);
    try {
      await staging.mapAsync(MAP_READ, 0, bytes);
      this.received = withRoom(this.received, bytes / 4, 0);
      this.received.set(new Int32Array(staging.getMappedRange(0, bytes)));
      staging.unmap();
    } catch (error) {
      this.fail(`its results could not be read (${(error as Error).message.trim()})`);
    }
    if (this.failure) this.fail(this.failure);
    usage.seconds += (blocked + performance.now() - waiting) / 1000;
    usage.bytesDownloaded += bytes;
    return this.received.subarray(0, bytes / 4);
  }
}
