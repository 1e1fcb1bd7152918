import type { IncomingHttpHeaders } from 'node:http';
import { HamtileError } from '../../errors.js';

/** Line ends and the zero byte, of which `curl -d` leaves none. */
const STRIPPED = [10, 13, 0];
const HEAD_BYTES = 1024;
const JSON_START = /^(\xef\xbb\xbf)?\s*[[{]/;
/** A short zstd or bzip2 file can lack all of those bytes by chance. */
const COMPRESSED_START = /^(\x28\xb5\x2f\xfd|BZh)/;
const FILE_NAME = /^[^\t,;|{[>]*\.(txt|[ct]sv|xlsx|f(ast)?[aq]|[bs]am|jsonl?|arrows?|parquet|gz|zst)$/i;

/** By curl's own name, or by what it calls a body when it is told nothing else. */
export function mayBeCurl({ 'user-agent': agent = '', 'content-type': type = '' }: IncomingHttpHeaders): boolean {
  return agent.startsWith('curl/') || /^application\/x-www-form-urlencoded/i.test(type);
}

/**
 * Passes a body on, and refuses it if it is a file's name in place of the file, or a file without its line ends.
 * With `part`, it is the text of that multipart field, whose line ends curl leaves alone.
 */
export async function* withoutCurlSlips(chunks: AsyncIterable<Buffer>, part?: string): AsyncGenerator<Buffer> {
  let head = '';
  let isOneLine = true;
  for await (const chunk of chunks) {
    isOneLine &&= !STRIPPED.some((byte) => chunk.includes(byte));
    if (isOneLine && head.length < HEAD_BYTES) head += chunk.toString('latin1', 0, HEAD_BYTES);
    yield chunk;
  }
  if (!isOneLine || head === '' || JSON_START.test(head)) return;
  if (head.length < HEAD_BYTES && COMPRESSED_START.test(head)) return;
  const way = `With curl, write ${part ? `-F ${part}=@FILE` : '--data-binary @FILE'}.`;
  if (FILE_NAME.test(head)) throw new HamtileError('usage', `The body is the name of a file, not its content. ${way}`);
  if (part) return;
  const fault = 'The body has no line ends, as when curl -d strips them.';
  throw new HamtileError('usage', `${fault} ${way} If it is meant to be one line, end it with a line break.`);
}
