// Conditional and range requests, as in sections 13 and 14 of RFC 9110.
import { Problem } from '../problem.js';
import type { Exchange } from '../services.js';

/** Whether the client has this result already. It throws where the client insists on another one. */
export function isUnchanged({ req }: Exchange, etag: string): boolean {
  const names = (header: string, ...tags: string[]): boolean | undefined =>
    req
      .header(header)
      ?.split(',')
      .some((tag) => ['*', ...tags].includes(tag.trim()));
  if (names('If-Match', etag) === false) throw new Problem(412, 'The result is not the one that If-Match names.');
  return names('If-None-Match', etag, `W/${etag}`) ?? false;
}

/** The first and last byte that are asked for. Several ranges, or a malformed one, get the whole result. */
export function requestedRange(
  { req }: Exchange,
  size: number,
  etag: string,
): { start: number; end: number } | undefined {
  const [, first, last] = /^bytes=(\d*)-(\d*)$/i.exec(req.header('Range') ?? '') ?? [];
  if (req.method !== 'GET' || (!first && !last) || (req.header('If-Range') ?? etag) !== etag) return undefined;
  if (size === 0 || (first && last && Number(last) < Number(first))) return undefined;
  const start = first ? Number(first) : Math.max(0, size - Number(last));
  if (start < size) return { start, end: first && last ? Math.min(Number(last), size - 1) : size - 1 };
  throw new Problem(416, `The result has only ${size} bytes.`, { 'Content-Range': `bytes */${size}` });
}
