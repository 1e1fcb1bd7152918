import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { HamtileError } from '../errors.js';
import { formatBytes, MemoryBudget } from '../sequences/memory.js';

const MIB = 2 ** 20;
/** V8 gives up before the heap is full, once collecting frees little. */
const USABLE_SHARE = 0.8;

/**
 * The memory for what a protocol keeps in strings, objects and Maps. V8 ends the process when its heap is full, so
 * stages ask before they fill it. What earlier stages have kept is measured, and only what is ahead is estimated.
 */
export class HeapBudget {
  readonly #memory: MemoryBudget;
  readonly #limit = oldSpaceLimit();

  constructor(maxMemory?: number) {
    this.#memory = new MemoryBudget(maxMemory);
    // Has it note what the machine has free now, before any of that is in the heap.
    this.#memory.spare();
  }

  /** Whether `bytes` more fit in the heap, with `outsideBytes` of typed arrays beside it. */
  fits(bytes: number, outsideBytes = 0): boolean {
    const fitsNow = (): boolean => {
      const total = usedBytes() + bytes;
      return total <= USABLE_SHARE * this.#limit && this.#memory.fits(total + outsideBytes);
    };
    if (fitsNow()) return true;
    collectGarbage();
    return fitsNow();
  }

  require(bytes: number, subject: string, outsideBytes = 0): void {
    if (!this.fits(bytes, outsideBytes)) this.refuse(bytes, subject, outsideBytes);
  }

  refuse(bytes: number, subject: string, outsideBytes = 0): never {
    const total = usedBytes() + bytes;
    this.#memory.require(total + outsideBytes, subject);
    const needed = total / USABLE_SHARE;
    const need = `${subject} needs about ${formatBytes(needed)} of Node's heap, which has ${formatBytes(this.#limit)}`;
    const option = `NODE_OPTIONS=--max-old-space-size=${Math.ceil((1.1 * needed) / MIB)}`;
    throw new HamtileError('limit', `${need}. Set ${option} or more, or check that only the barcode is cut out.`);
  }
}

function usedBytes(): number {
  return getHeapStatistics().used_heap_size;
}

/** V8's own figure includes the space for new objects, which is no room for those that stay. */
function oldSpaceLimit(): number {
  const flags = [process.env.NODE_OPTIONS, ...process.execArgv].join(' ');
  const set = Number([...flags.matchAll(/--max[-_]old[-_]space[-_]size=(\d+)/g)].at(-1)?.[1]) * MIB;
  const whole = getHeapStatistics().heap_size_limit;
  return set > 0 && set <= whole ? set : 0.9 * whole;
}

function collectGarbage(): void {
  if (globalThis.gc) return void globalThis.gc();
  setFlagsFromString('--expose-gc');
  runInNewContext('gc()');
  setFlagsFromString('--no-expose-gc');
}
