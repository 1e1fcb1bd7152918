import { type Connection, networkSetback } from './connection.js';

/** A broken download goes on where it stopped. Where a proxy ignores the range, what was delivered is skipped. */
export async function* download(server: Connection, path: string): AsyncGenerator<Uint8Array> {
  let reader: ReadableStreamDefaultReader<Uint8Array> | undefined;
  let delivered = 0;
  let position = 0;
  const next = async (isRepeat: boolean): Promise<Uint8Array | undefined> => {
    if (isRepeat || !reader) {
      const headers = delivered > 0 ? { Range: `bytes=${delivered}-` } : undefined;
      const { status, body } = await server.send('GET', path, { headers });
      reader = body?.getReader();
      position = status === 206 ? delivered : 0;
    }
    for (;;) {
      const chunk = await reader?.read().catch((error) => Promise.reject(networkSetback(error)));
      if (!chunk?.value) return undefined;
      position += chunk.value.length;
      if (position > delivered) return chunk.value.subarray(delivered - position);
    }
  };
  try {
    for (let chunk = await server.persist(next); chunk; chunk = await server.persist(next)) {
      delivered = position;
      yield chunk;
    }
  } finally {
    await reader?.cancel().catch(() => {});
  }
}
