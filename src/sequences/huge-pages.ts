/** Smaller arrays hold hardly one aligned page of 2 MiB. */
const MIN_BYTES = 3.5e6;
const MADV_HUGEPAGE = 14;
const PAGE_BYTES = 65_536;

type Advise = (array: ArrayBufferView) => void;
let advise: Advise | undefined;

/**
 * Asks Linux to back a large, new array with huge pages, where it gives them only on request. In a virtual machine the
 * page faults of first use otherwise cost more than the work on the array. Elsewhere, and without koffi, it does nothing.
 */
export function withHugePages<Array extends ArrayBufferView>(array: Array): Array {
  if (array.byteLength < MIN_BYTES) return array;
  advise ??= loadAdvise();
  advise(array);
  return array;
}

function loadAdvise(): Advise {
  try {
    // Not imported, because the web page shares code that leads here.
    const { readFileSync } = process.getBuiltinModule('node:fs');
    const { createRequire } = process.getBuiltinModule('node:module');
    if (!readFileSync('/sys/kernel/mm/transparent_hugepage/enabled', 'latin1').includes('[madvise]')) return () => {};
    const koffi: typeof import('koffi') = createRequire(import.meta.url)('koffi');
    const madvise = koffi.load(null).func('int madvise(uintptr_t, size_t, int)');
    return (array) => {
      const start = Number(koffi.address(array));
      const first = Math.ceil(start / PAGE_BYTES) * PAGE_BYTES;
      madvise(first, Math.floor((start + array.byteLength - first) / PAGE_BYTES) * PAGE_BYTES, MADV_HUGEPAGE);
    };
  } catch {
    return () => {};
  }
}
