import { lengthOf, type Packed, startOf, widthOf } from '../sequences/packed.js';
import { type Kernel, wordSize } from './device.js';

/** Writes one sequence as row `row` of a kernel's input, in the layout of `wordSize`. */
export function writeRow(packed: Packed, id: number, kernel: Kernel, words: Int32Array, row: number): void {
  const { planes, unknown } = packed;
  const size = wordSize(kernel);
  const length = lengthOf(packed, id);
  const start = startOf(packed, id);
  const width = widthOf(length);
  for (let word = 0, at = row * kernel.width * size; word < kernel.width; word++, at += size) {
    const exists = word < width;
    words[at] = exists ? planes[2 * (start + word)] : 0;
    words[at + 1] = exists ? planes[2 * (start + word) + 1] : 0;
    if (size === 2) continue;
    words[at + 2] = exists && unknown ? unknown[start + word] : 0;
    words[at + 3] = length;
  }
}
