import { readFileSync } from 'node:fs';
import { freemem, totalmem } from 'node:os';
import { HamtileError } from '../errors.js';

/** Node, the input's buffers and an open software adapter: what a run needs before its first sequence. */
const BASE_BYTES = 250e6;
/** Below this, the machine is not asked what it has. */
const SMALL_BYTES = 32e6;

/** Bytes that this process can still take, within its container's limit if it has one. */
export function availableMemory(): number {
  // Linux and Windows count reclaimable cache as free. macOS does not, and compresses or swaps on demand.
  const machine = process.platform === 'darwin' ? 0.75 * totalmem() - process.memoryUsage.rss() : freemem();
  const limit = process.constrainedMemory();
  if (!limit || limit >= totalmem()) return Math.max(0, machine);
  return Math.max(0, Math.min(machine, limit - Math.max(containerUsage(), process.memoryUsage.rss())));
}

/** The memory of all processes in the control group, without its page cache, which the kernel gives back. */
function containerUsage(): number {
  for (const path of ['/sys/fs/cgroup/memory.stat', '/sys/fs/cgroup/memory/memory.stat']) {
    try {
      const bytes = /^(?:anon|total_rss) (\d+)$/m.exec(readFileSync(path, 'latin1'))?.[1];
      // The root group of a host is visible here too, and is not the one whose limit applies.
      if (bytes && Number(bytes) <= (process.constrainedMemory() ?? 0)) return Number(bytes);
    } catch {
      // The other version of control groups, or none.
    }
  }
  return 0;
}

/** Whether `ulimit -v` is set, as some batch schedulers do. Address space that is only reserved counts against it. */
export function hasAddressLimit(): boolean {
  try {
    return /^Max address space +\d/m.test(readFileSync('/proc/self/limits', 'latin1'));
  } catch {
    return false;
  }
}

export function formatBytes(bytes: number): string {
  return bytes < 1e9 ? `${Math.round(bytes / 1e6)} MB` : `${(Math.ceil(bytes / 1e8) / 10).toFixed(1)} GB`;
}

/** The memory that one run may use. Stages ask before they allocate, so that a run is refused and never killed. */
export class MemoryBudget {
  heldBytes = 0;
  private readonly maxMemory: number;
  private machineBytes: number | undefined;

  constructor(maxMemory = Number.POSITIVE_INFINITY) {
    this.maxMemory = maxMemory;
  }

  /** Notes memory that stays in use until the run ends. */
  hold(bytes: number): void {
    this.heldBytes += bytes;
  }

  /** Bytes left for a stage that can trade memory for passes. */
  spare(): number {
    return Math.min(this.maxMemory, this.machine()) - BASE_BYTES - this.heldBytes;
  }

  fits(bytes: number): boolean {
    const total = this.heldBytes + bytes;
    return BASE_BYTES + total <= this.maxMemory && (total < SMALL_BYTES || BASE_BYTES + total <= this.machine());
  }

  /** Refuses unless `bytes` fit. `shareSeen` is how much of the input they stand for, where that is known. */
  require(bytes: number, subject: string, shareSeen = 1): void {
    if (this.fits(bytes)) return;
    const total = this.heldBytes + bytes;
    let need = `${subject} needs about ${formatBytes(BASE_BYTES + total)} of memory`;
    if (shareSeen < 1) need += ` (up to ${formatBytes(BASE_BYTES + total / shareSeen)} for the whole input)`;
    const [have, wayOut] =
      this.maxMemory <= this.machine()
        ? [`--max-memory allows ${formatBytes(this.maxMemory)}`, 'Raise it']
        : [`${formatBytes(this.machine())} is available`, 'Use a machine or job with more memory'];
    throw new HamtileError('limit', `${need}, but ${have}. ${wayOut}, or split the input by sample or group.`);
  }

  private machine(): number {
    this.machineBytes ??= availableMemory() + Math.min(BASE_BYTES, process.memoryUsage.rss());
    return this.machineBytes;
  }
}
