import { mixHash } from './bits.js';
import { withHugePages } from './pages.js';
import type { SequenceList } from './sequence-list.js';

const SLOT_BITS = 19;
/** A slot is a sequence's low plane, high plane and length, and its entry in the list. An empty one has length 0. */
const SLOT_SIZE = 4;

/** Folds new entries of a list into equal ones that it remembers, which spares the sort most of the repeats among reads. */
export class RecentRepeats {
  private readonly slots = withHugePages(new Int32Array(SLOT_SIZE << SLOT_BITS));

  /** Whether a sequence is one word, with no group to tell it from an equal one. */
  static suits({ groups, maxLength }: SequenceList): boolean {
    return !groups && maxLength <= 32;
  }

  /** Takes the entries from `first` on. Earlier ones must not have moved since the last call. */
  fold(list: SequenceList, first: number): void {
    const size = foldEntries(this.slots, list, first);
    list.unknown?.fill(0, size, list.size);
    list.size = size;
    list.words = size;
  }
}

function foldEntries(slots: Int32Array, list: SequenceList, first: number): number {
  const { planes, unknown, counts, size, maxLength } = list;
  const lengths = list.ragged?.lengths;
  let kept = first;
  for (let entry = first; entry < size; entry++) {
    const low = planes[2 * entry];
    const high = planes[2 * entry + 1];
    const length = lengths ? lengths[entry] : maxLength;
    const missing = unknown ? unknown[entry] : 0;
    if (missing === 0) {
      const slot = SLOT_SIZE * (mixHash(mixHash(length, low), high) >>> (32 - SLOT_BITS));
      if (slots[slot] === low && slots[slot + 1] === high && slots[slot + 2] === length) {
        counts[slots[slot + 3]] += counts[entry];
        continue;
      }
      slots[slot] = low;
      slots[slot + 1] = high;
      slots[slot + 2] = length;
      slots[slot + 3] = kept;
    }
    planes[2 * kept] = low;
    planes[2 * kept + 1] = high;
    if (lengths) lengths[kept] = length;
    if (unknown) unknown[kept] = missing;
    counts[kept++] = counts[entry];
  }
  return kept;
}
