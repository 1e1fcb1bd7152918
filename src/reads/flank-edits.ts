import type { Motif } from './motif.js';

/**
 * Calls `found` with each place in `bytes[start .. end)` at which the motif ends within `errors` edits, in ascending
 * order. With `backwards`, it gives the places at which the motif starts, in descending order.
 */
export function findWithEdits(
  motif: Motif,
  bytes: Uint8Array,
  [start, end]: [number, number],
  errors: number,
  backwards: boolean,
  found: (place: number, cost: number) => void,
): void {
  const { length, misses } = motif;
  if (costs.length <= length) costs = new Int32Array(length + 1);
  // One column of the edit-distance matrix. Rows past `active` are known to cost more than `errors`.
  const column = costs;
  for (let row = 0; row <= length; row++) column[row] = row;
  let active = Math.min(errors + 1, length);
  const stride = backwards ? -256 : 256;
  const firstPosition = backwards ? 256 * (length - 1) : 0;
  for (let step = 0; step < end - start; step++) {
    const at = backwards ? end - 1 - step : start + step;
    let diagonal = 0;
    let above = 0;
    for (let row = 1, cell = firstPosition + bytes[at]; row <= active; row++, cell += stride) {
      const left = column[row];
      above = Math.min(diagonal + misses[cell], left + 1, above + 1);
      column[row] = above;
      diagonal = left;
    }
    while (column[active] > errors) active--;
    if (active === length) found(backwards ? at : at + 1, column[length]);
    else column[++active] = errors + 1;
  }
}

let costs = new Int32Array(0);
