// In a virtual machine, the page faults of first use cost more than the work on an array. Where Linux gives huge pages
// only on request, these functions ask for them. Elsewhere, and without koffi, they do nothing.
import { cLibrary } from '../c-library.js';

/** Smaller arrays hold hardly one aligned page of 2 MiB. */
const MIN_BYTES = 3.5e6;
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

type Advise = (start: number, bytes: number) => void;
let hasStretch = false;
let advise: Advise | null | undefined;

/** For a large, new array. */
export function withHugePages<Array extends ArrayBufferView>(array: Array): Array {
  if (array.byteLength >= MIN_BYTES) loadAdvise()?.(cLibrary()?.addressOf(array) ?? 0, array.byteLength);
  return array;
}

/**
 * For the many short-lived buffers of a long read: extends malloc's heap by a stretch of huge pages, and keeps it when
 * they are freed. That holds for the whole process, so it is for the command to call and never for the library.
 */
export function giveHeapHugePages(): void {
  const [adviseRange, library] = [loadAdvise(), cLibrary()];
  if (!adviseRange || !library) return;
  try {
    const mallopt = library.func('int mallopt(int, int)');
    if (mallopt(M_TRIM_THRESHOLD, 2 * HEAP_BYTES) !== 1) return;
    mallopt(M_MMAP_THRESHOLD, LARGEST_IN_HEAP);
    mallopt(M_MMAP_MAX, 0);
    const stretch = library.func('uintptr_t malloc(size_t)')(HEAP_BYTES);
    mallopt(M_MMAP_MAX, DEFAULT_MMAP_MAX);
    adviseRange(stretch, HEAP_BYTES);
    library.func('void free(uintptr_t)')(stretch);
    hasStretch = true;
  } catch {
    // Only glibc has `mallopt`.
  }
}

/** Gives the system what is free in that stretch, before a stage that allocates elsewhere. */
export function trimHeap(): void {
  if (hasStretch) cLibrary()?.func('int malloc_trim(size_t)')(0);
}

function loadAdvise(): Advise | null {
  if (advise !== undefined) return advise;
  advise = null;
  try {
    const mode = process.getBuiltinModule('node:fs').readFileSync('/sys/kernel/mm/transparent_hugepage/enabled');
    const madvise = mode.includes('[madvise]') ? cLibrary()?.func('int madvise(uintptr_t, size_t, int)') : undefined;
    if (!madvise) return null;
    advise = (start, bytes) => {
      const first = Math.ceil(start / PAGE_BYTES) * PAGE_BYTES;
      madvise(first, Math.floor((start + bytes - first) / PAGE_BYTES) * PAGE_BYTES, MADV_HUGEPAGE);
    };
  } catch {
    // Not Linux.
  }
  return advise;
}
