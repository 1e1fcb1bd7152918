import type { Source } from '../formats/source.js';
import { giveHeapHugePages } from '../sequences/pages.js';

/** Below this, asking for huge pages takes longer than they save. */
const LARGE_INPUT_BYTES = 2 ** 21;

/** Readies the process for reading these sources. One of unknown size counts as large. */
export function prepareHeap(sources: Source[]): void {
  const bytes = sources.reduce(
    (sum, source) => sum + (('size' in source ? source.size : undefined) ?? LARGE_INPUT_BYTES),
    0,
  );
  if (bytes >= LARGE_INPUT_BYTES) giveHeapHugePages();
}
