export const FRAME_MAGIC = 0xfd2fb528;

// A frame is the magic number, a byte that describes the header, and then its fields: the window unless the frame is a
// single segment, the number of any dictionary, and the size of the content if that is stated.

export const isSingleSegment = (descriptor: number): boolean => (descriptor & 32) !== 0;

const sizeBytes = (descriptor: number): number => [Number(isSingleSegment(descriptor)), 2, 4, 8][descriptor >> 6];

export function fieldBytes(descriptor: number): number {
  return Number(!isSingleSegment(descriptor)) + [0, 1, 2, 4][descriptor & 3] + sizeBytes(descriptor);
}

export function statedSize(descriptor: number, fields: Uint8Array): number | undefined {
  const [length, end] = [sizeBytes(descriptor), fieldBytes(descriptor)];
  if (length === 0) return undefined;
  return (
    fields.subarray(end - length, end).reduceRight((size, byte) => 256 * size + byte, 0) + (length === 2 ? 256 : 0)
  );
}
