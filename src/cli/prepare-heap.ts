import { giveHeapHugePages } from '../sequences/huge-pages.js';

/** Below this, asking for huge pages takes longer than they save. */
const LARGE_INPUT_BYTES = 2 ** 21;

/** Readies the process for reading these sources. One of unknown size counts as large. */
export function prepareHeap(sources: { size?: number }[]): void {
  const bytes = sources.reduce((sum, { size }) => sum + (size ?? LARGE_INPUT_BYTES), 0);
  if (bytes >= LARGE_INPUT_BYTES) giveHeapHugePages();
}
