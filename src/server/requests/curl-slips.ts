import { HamtileError } from '../../errors.js';
import { MAX_LENGTH } from '../../sequences/packed.js';

/** What curl calls a body when it is told nothing else. */
export const CURL_TYPE = /^application\/x-www-form-urlencoded/i;

/** Line ends and the zero byte, of which `curl -d` leaves none. */
const STRIPPED = [10, 13, 0];
const FILE_NAME = /^[^\t,;|{[>]*\.(txt|[ct]sv|xlsx|f(ast)?[aq]|[bs]am|jsonl?|arrows?|parquet|gz|zst)$/i;

/** Passes a body on, and refuses it if it is a file's name in place of the file, or a file without its line ends. */
export async function* withoutCurlSlips(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let head = '';
  let isOneLine = true;
  for await (const chunk of chunks) {
    isOneLine &&= !STRIPPED.some((byte) => chunk.includes(byte));
    if (isOneLine && head.length <= MAX_LENGTH) head += chunk.toString('latin1', 0, MAX_LENGTH + 1);
    yield chunk;
  }
  if (!isOneLine || /^(\xef\xbb\xbf)?\s*[[{]/.test(head)) return;
  const way = 'With curl, write --data-binary @FILE.';
  if (head.length > MAX_LENGTH) {
    throw new HamtileError('usage', `The body has no line ends, as when curl -d strips them. ${way}`);
  }
  if (FILE_NAME.test(head)) throw new HamtileError('usage', `The body is the name of a file, not its content. ${way}`);
}
