import { HamtileError } from '../../errors.js';
import { ByteStream, startsWith } from '../byte-stream.js';
import { reportDamage } from '../damage.js';
import { MAX_COMPRESSION_LAYERS } from '../limits.js';
import type { OpenSource } from '../table.js';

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
    source.bytes = new ByteStream(decoded((await codec.load())(source.bytes), codec.name, source));
  }
}

async function* decoded(
  chunks: AsyncIterable<Uint8Array>,
  codec: string,
  source: OpenSource,
): AsyncGenerator<Uint8Array> {
  try {
    for await (const chunk of chunks) {
      source.countUnpacked(chunk.length);
      yield chunk;
    }
  } catch (error) {
    throw reportDamage(error, source, codec);
  }
}
