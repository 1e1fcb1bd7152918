// What Linux is told about the pages of large arrays. Elsewhere, and without koffi, these functions do nothing.
// In a virtual machine, the page faults of first use cost more than the work on an array, unless its pages are huge.
import { cLibrary } from '../c-library.js';

/** Smaller arrays hold hardly one aligned page of 2 MiB. */
const MIN_BYTES = 3.5e6;
const MADV_DONTNEED = 4;
const MADV_HUGEPAGE = 14;
const PAGE_BYTES = 65_536;

/** Parameters of glibc's `mallopt`. */
const M_TRIM_THRESHOLD = -1;
const M_MMAP_THRESHOLD = -3;
const M_MMAP_MAX = -4;
const DEFAULT_MMAP_MAX = 65_536;
const HEAP_BYTES = 2 ** 27;
/** Larger arrays stay mappings of their own, whose unwritten pages take no memory and which are given back when freed. */
const LARGEST_IN_HEAP = 2 ** 23;

interface Linux {
  /** Covers the whole pages within a range. */
  advise(start: number, bytes: number, advice: number): void;
  addressOf(array: ArrayBufferView): number;
  /** Whether huge pages are given only on request. */
  wantsRequests: boolean;
}

let linux: Linux | null | undefined;
let hasStretch = false;

/** For a large, new array. */
export function withHugePages<Array extends ArrayBufferView>(array: Array): Array {
  const system = array.byteLength >= MIN_BYTES ? loadLinux() : null;
  if (system?.wantsRequests) system.advise(system.addressOf(array), array.byteLength, MADV_HUGEPAGE);
  return array;
}

/**
 * Gives back the memory of an array that nothing will read again. The collector would wait for this thread to allocate,
 * which it does not while others search. Detaching the buffer would free it too, but makes V8 check every typed array
 * from then on.
 */
export function release(array: ArrayBufferView): void {
  const system = array.byteLength >= MIN_BYTES ? loadLinux() : null;
  system?.advise(system.addressOf(array), array.byteLength, MADV_DONTNEED);
}

/**
 * For the many short-lived buffers of a long read: extends malloc's heap by a stretch of huge pages, and keeps it when
 * they are freed. That holds for the whole process, so it is for the command to call and never for the library.
 */
export function giveHeapHugePages(): void {
  const [system, library] = [loadLinux(), cLibrary()];
  if (!system?.wantsRequests || !library) return;
  try {
    const mallopt = library.func('int mallopt(int, int)');
    if (mallopt(M_TRIM_THRESHOLD, 2 * HEAP_BYTES) !== 1) return;
    mallopt(M_MMAP_THRESHOLD, LARGEST_IN_HEAP);
    mallopt(M_MMAP_MAX, 0);
    const stretch = library.func('uintptr_t malloc(size_t)')(HEAP_BYTES);
    mallopt(M_MMAP_MAX, DEFAULT_MMAP_MAX);
    system.advise(stretch, HEAP_BYTES, MADV_HUGEPAGE);
    library.func('void free(uintptr_t)')(stretch);
    hasStretch = true;
  } catch {
    // Only glibc has `mallopt`.
  }
}

/** Gives the system what is free in that stretch, before a stage that allocates elsewhere. */
export function trimHeap(): void {
  if (!hasStretch) return;
  cLibrary()?.func('int malloc_trim(size_t)')(0);
  // Trimming unmaps the end of the stretch, and with it the request for huge pages.
  giveHeapHugePages();
}

function loadLinux(): Linux | null {
  if (linux !== undefined) return linux;
  const library = process.platform === 'linux' ? cLibrary() : null;
  const madvise = library?.func('int madvise(uintptr_t, size_t, int)');
  const advise: Linux['advise'] = (start, bytes, advice) => {
    const first = Math.ceil(start / PAGE_BYTES) * PAGE_BYTES;
    madvise?.(first, Math.floor((start + bytes - first) / PAGE_BYTES) * PAGE_BYTES, advice);
  };
  linux = library && { advise, addressOf: library.addressOf, wantsRequests: hugePageMode().includes('[madvise]') };
  return linux;
}

function hugePageMode(): string {
  try {
    return process.getBuiltinModule('node:fs').readFileSync('/sys/kernel/mm/transparent_hugepage/enabled', 'latin1');
  } catch {
    return '';
  }
}
