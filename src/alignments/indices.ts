/** The numbers below `size` that pass. A typed array's own `filter` collects them in the heap, which millions outgrow. */
export function indicesWhere(size: number, passes: (index: number) => boolean): Uint32Array {
  const indices = new Uint32Array(size);
  let count = 0;
  for (let index = 0; index < size; index++) if (passes(index)) indices[count++] = index;
  return indices.subarray(0, count);
}
