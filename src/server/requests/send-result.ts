import { open } from 'node:fs/promises';
import type { ResultFormatName } from '../../formats/file-formats.js';
import type { TaskResult } from '../../jobs/processes/task.js';
import type { Summary } from '../../summary.js';
import type { Exchange } from '../services.js';
import { contentType } from './result-format.js';

/** Proxies commonly refuse replies with more than 4 KiB of headers. */
const MAX_SUMMARY_LENGTH = 3000;

/**
 * Replies with a finished result. Its length goes first, so a reply that is cut short cannot pass for a whole one.
 * A file is open by the time that this resolves, and may then be removed.
 */
export async function sendResult(
  c: Exchange,
  { payload, summary }: TaskResult,
  format: ResultFormatName,
): Promise<Response> {
  const headers = {
    'Content-Type': contentType(format),
    'Content-Length': String(payload.size),
    'Hamtile-Summary': summaryHeader(summary),
    Vary: 'Accept',
  };
  if ('bytes' in payload) return new Response(payload.bytes, { headers });
  const file = await open(payload.path);
  const { outgoing } = c.env;
  if (outgoing.destroyed) await file.close();
  else outgoing.once('close', () => file.close());
  return new Response(ReadableStream.from(file.createReadStream({ highWaterMark: 2 ** 20 })), { headers });
}

/** The summary as ASCII JSON, for formats that have no place for it. One that is too long keeps just its totals. */
function summaryHeader(summary: Summary): string {
  const ascii = (value: object): string =>
    JSON.stringify(value).replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
  const whole = ascii(summary);
  const { operation, rows, count, dropped } = summary;
  return whole.length <= MAX_SUMMARY_LENGTH ? whole : ascii({ operation, rows, count, dropped, shortened: true });
}
