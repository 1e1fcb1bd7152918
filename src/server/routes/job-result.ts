import { stat } from 'node:fs/promises';
import * as v from 'valibot';
import { fileFormatOf, isFileFormat, RESULT_FORMATS, type ResultFormatName } from '../../formats/file-formats.js';
import { publish, unlessMissing } from '../../jobs/disk.js';
import type { Job } from '../../jobs/job.js';
import { resultFile, storedFormat } from '../../jobs/result-file.js';
import { text } from '../../operations/options/option.js';
import { parseOptions } from '../../operations/options/parse-options.js';
import { VERSION } from '../../version.js';
import { describeFailure, Problem } from '../problem.js';
import { isUnchanged } from '../requests/conditions.js';
import { type Waiting, whileClientWaits } from '../requests/perform.js';
import { acceptedFormat, parseFormat } from '../requests/result-format.js';
import { sendResult } from '../requests/send-result.js';
import type { Exchange, Services } from '../services.js';

const resultOptions = v.strictObject({ format: v.optional(text({ description: 'The format of the result.' })) });

/** Sends a result as it is stored, or has a device process convert it. A large conversion is kept for the next time. */
export async function sendJobResult(c: Exchange, services: Services, job: Job): Promise<Response> {
  const asked = parseOptions(resultOptions, c.req.query()).format;
  const format = chooseFormat(c, job, asked);
  const { summary } = job;
  if (!summary) throw noResult(job);
  // An idempotency key can give the id to a later job, and a later hamtile may convert to other bytes.
  const etag = `"${Date.parse(job.createdAt)}-${VERSION}-${format}"`;
  if (isUnchanged(c, etag)) return c.body(null, 304, { ETag: etag, Vary: 'Accept' });

  const folder = services.store.resultFolder(job);
  const path = resultFile(folder, format);
  const kept = await stat(path).catch(unlessMissing);
  const convert = async (): Promise<Response> => {
    const stored = resultFile(folder, storedFormat(job));
    const { size } = await stat(stored);
    const send = async ({ perform }: Waiting): Promise<Response> => {
      const result = await perform({ kind: 'convert', stored: { path: stored, size }, summary }, size, format);
      const response = await sendResult(c, result, format, etag);
      if ('path' in result.payload) await publish(result.payload.path, path).catch(unlessMissing);
      return response;
    };
    const wayOut = 'Ask for format=arrow, which the server need not convert';
    return services.admission.admit(0, () => whileClientWaits(c, services, send, wayOut));
  };
  const sending = kept ? sendResult(c, { payload: { path, size: kept.size }, summary }, format, etag) : convert();
  const response = await sending.catch(async (error) => {
    throw (await services.store.read(job)) ? error : new Problem(404, `The job ${job.id} has just been removed.`);
  });
  const name = `${job.operation}-${job.id.slice(0, 8)}${RESULT_FORMATS[format].endings[0]}`;
  response.headers.set('Content-Disposition', `attachment; filename="${name}"`);
  return response;
}

function chooseFormat(c: Exchange, { format }: Job, asked: string | undefined): ResultFormatName {
  if (isFileFormat(format)) return fileFormatOf(format, asked) ?? format;
  return asked === undefined ? acceptedFormat(c, format) : parseFormat(asked);
}

function noResult({ state, error }: Job): Problem {
  if (error) return new Problem(409, `The job failed. ${describeFailure(error.kind, error.message).detail}`);
  if (state === 'cancelled') return new Problem(409, 'The job was cancelled, and has no result.');
  return new Problem(409, `The job is still ${state}. Ask again when its state is done.`, { 'Retry-After': '1' });
}
