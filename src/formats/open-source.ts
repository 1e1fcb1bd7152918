import { HamtileError } from '../errors.js';
import type { Monitor } from '../progress.js';
import type { InputSummary } from '../summary.js';
import { ByteStream } from './byte-stream.js';
import { describeBytes, EXPANSION_ALLOWANCE, MAX_EXPANSION } from './limits.js';
import type { ByteSource } from './source.js';
import type { OpenSource, TableOptions } from './table.js';

/** A source's bytes as they are stored, with progress, cancellation and the limit on what they unpack to. */
export function openSource(
  source: ByteSource,
  options: TableOptions,
  findings: InputSummary,
  warnings: string[],
  monitor: Monitor,
): Omit<OpenSource, 'onClose'> {
  const { name } = source;
  let stored = 0;
  let unpacked = 0;
  let failed = false;
  async function* counted(): AsyncGenerator<Uint8Array> {
    try {
      for await (const chunk of source.chunks()) {
        monitor.signal?.throwIfAborted();
        stored += chunk.length;
        monitor.onProgress?.({ stage: 'read', done: stored, total: source.size });
        yield chunk;
      }
    } catch (error) {
      failed = true;
      throw error;
    }
  }
  return {
    name,
    options,
    findings,
    bytes: new ByteStream(counted()),
    hasFailed: () => failed || Boolean(monitor.signal?.aborted),
    warn(message) {
      if (!warnings.includes(`${name}: ${message}`)) warnings.push(`${name}: ${message}`);
    },
    countUnpacked(bytes) {
      monitor.signal?.throwIfAborted();
      unpacked += bytes;
      const limit = Math.min(source.maxDecompressedBytes ?? Infinity, EXPANSION_ALLOWANCE + MAX_EXPANSION * stored);
      if (unpacked <= limit) return;
      throw new HamtileError(
        'limit',
        `${name}: decompresses to more than the limit of ${describeBytes(limit)}. Split it, or unpack it first.`,
      );
    },
  };
}
