/** Smaller arrays are not worth a message. */
const MIN_BYTES = 2 ** 22;

/**
 * Frees a large array now, and empties every view of its buffer. The collector would wait for this thread to allocate,
 * which it does not while others search. A buffer that is sent to a closed port is dropped.
 */
export function release({ buffer }: ArrayBufferView): void {
  if (buffer.byteLength < MIN_BYTES || !(buffer instanceof ArrayBuffer)) return;
  const { port1 } = new MessageChannel();
  port1.close();
  port1.postMessage(null, [buffer]);
}
