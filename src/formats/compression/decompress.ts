import { HamtileError } from '../../errors.js';
import { ByteStream, startsWith } from '../byte-stream.js';
import { reportDamage } from '../damage.js';
import { MAX_COMPRESSION_LAYERS } from '../limits.js';
import type { OpenSource } from '../table.js';

type Decoder = (chunks: ByteStream, source: OpenSource) => AsyncIterable<Uint8Array>;

const CODECS: { name: string; matches(head: Buffer): boolean; load(): Promise<Decoder> }[] = [
  {
    name: 'gzip',
    matches: (head) => startsWith(head, '\x1f\x8b'),
    load: async () => (await import('./gzip.js')).gunzip,
  },
  {
    name: 'zstd',
    // pzstd starts with a skippable frame.
    matches: (head) =>
      startsWith(head, '\x28\xb5\x2f\xfd') || (head[0] >> 4 === 5 && startsWith(head.subarray(1), '\x2a\x4d\x18')),
    load: async () => (await import('./zstd.js')).unzstd,
  },
  {
    name: 'bzip2',
    matches: (head) => startsWith(head, 'BZh') && /^(?:314159265359|177245385090)$/.test(head.toString('hex', 4, 10)),
    load: async () => (await import('./bzip2.js')).bunzip2,
  },
];

/**
 * Takes every layer of compression off `source.bytes`. Damaged data ends the bytes and goes to `onDamage`, so that the
 * rows before it can be counted to tell where it is.
 */
export async function decompress(source: OpenSource, onDamage: (error: HamtileError) => void): Promise<void> {
  for (let layer = 0; ; layer++) {
    const head = await source.bytes.peek(10);
    const codec = CODECS.find(({ matches }) => matches(head));
    if (!codec) return;
    if (layer === MAX_COMPRESSION_LAYERS) {
      throw new HamtileError('limit', `${source.name}: compressed more than ${layer} times over. Unpack it first.`);
    }
    source.findings.compression ??= codec.name;
    source.bytes = new ByteStream(decoded((await codec.load())(source.bytes, source), codec.name, source, onDamage));
  }
}

async function* decoded(
  chunks: AsyncIterable<Uint8Array>,
  codec: string,
  source: OpenSource,
  onDamage: (error: HamtileError) => void,
): AsyncGenerator<Uint8Array> {
  try {
    for await (const chunk of chunks) {
      source.countUnpacked(chunk.length);
      yield chunk;
    }
  } catch (error) {
    const reported = reportDamage(error, source, codec);
    if (reported === error) throw error;
    onDamage(reported as HamtileError);
  }
}
