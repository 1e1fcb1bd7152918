import { HamtileError } from '../../errors.js';
import { ByteStream, startsWith } from '../byte-stream.js';
import { MAX_COMPRESSION_LAYERS } from '../limits.js';
import type { OpenSource } from '../table.js';

type Chunks = AsyncGenerator<Uint8Array>;
type Decoder = (chunks: ByteStream) => AsyncIterable<Uint8Array>;

const CODECS: { name: string; matches(head: Buffer): boolean; load(): Promise<Decoder> }[] = [
  {
    name: 'gzip',
    matches: (head) => startsWith(head, '\x1f\x8b'),
    load: async () => (await import('./gzip.js')).gunzip,
  },
];

/** Takes every layer of compression off `source.bytes`. */
export async function decompress(source: OpenSource): Promise<void> {
  for (let layer = 0; ; layer++) {
    const head = await source.bytes.peek(10);
    const codec = CODECS.find(({ matches }) => matches(head));
    if (!codec) return;
    if (layer === MAX_COMPRESSION_LAYERS) {
      throw new HamtileError('limit', `${source.name}: compressed more than ${layer} times over. Unpack it first.`);
    }
    source.findings.compression ??= codec.name;
    source.bytes = new ByteStream(decoded(await codec.load(), source.bytes, codec.name, source));
  }
}

/** Decodes within the limit on decompressed size. A failure of the source itself is passed on as it is. */
async function* decoded(decode: Decoder, stored: ByteStream, codec: string, source: OpenSource): Chunks {
  let sourceFailure: unknown;
  async function* watched(): Chunks {
    try {
      yield* stored;
    } catch (error) {
      sourceFailure = error;
      throw error;
    }
  }
  const chunks = decode(new ByteStream(watched()))[Symbol.asyncIterator]();
  try {
    for (;;) {
      const next = await chunks.next().catch((cause: Error) => {
        if (cause === sourceFailure || cause instanceof HamtileError) throw cause;
        throw new HamtileError(
          'input',
          `${source.name}: the ${codec} data is cut off or damaged (${cause.message}). Copy or download the file again.`,
          { cause },
        );
      });
      if (next.done) return;
      source.countUnpacked(next.value.length);
      yield next.value;
    }
  } finally {
    await chunks.return?.();
  }
}
