import { open } from 'node:fs/promises';
import type { ResultFormatName } from '../../formats/file-formats.js';
import type { TaskResult } from '../../jobs/processes/task.js';
import type { Summary } from '../../summary.js';
import type { Exchange } from '../services.js';
import { requestedRange } from './conditions.js';
import { contentType } from './result-format.js';

/** Proxies commonly refuse replies with more than 4 KiB of headers. */
const MAX_SUMMARY_LENGTH = 3000;

/**
 * Replies with a finished result. Its length goes first, so a reply that is cut short cannot pass for a whole one.
 * A file is open by the time that this resolves, and may then be removed. A result with an `etag` is sent in ranges too.
 */
export async function sendResult(
  c: Exchange,
  { payload, summary }: TaskResult,
  format: ResultFormatName,
  etag?: string,
): Promise<Response> {
  const range = etag === undefined ? undefined : requestedRange(c, payload.size, etag);
  const { start, end } = range ?? { start: 0, end: payload.size - 1 };
  const headers = {
    'Content-Type': contentType(format),
    'Content-Length': String(end + 1 - start),
    'Hamtile-Summary': summaryHeader(summary),
    Vary: 'Accept',
    ...(etag && { ETag: etag, 'Accept-Ranges': 'bytes' }),
    ...(range && { 'Content-Range': `bytes ${start}-${end}/${payload.size}` }),
  };
  const init = { status: range ? 206 : 200, headers };
  if ('bytes' in payload) return new Response(payload.bytes.subarray(start, end + 1), init);
  const file = await open(payload.path);
  const { outgoing } = c.env;
  if (outgoing.destroyed) await file.close();
  else outgoing.once('close', () => file.close());
  return new Response(ReadableStream.from(file.createReadStream({ highWaterMark: 2 ** 20, ...range })), init);
}

/** The summary as ASCII JSON, for formats that have no place for it. One that is too long keeps just its totals. */
function summaryHeader(summary: Summary): string {
  const ascii = (value: object): string =>
    JSON.stringify(value).replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
  const whole = ascii(summary);
  const { operation, rows, count, dropped } = summary;
  return whole.length <= MAX_SUMMARY_LENGTH ? whole : ascii({ operation, rows, count, dropped, shortened: true });
}
