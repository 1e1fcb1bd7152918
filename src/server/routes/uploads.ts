import { Hono } from 'hono';
import { HamtileError } from '../../errors.js';
import { explainFullDisk, requireDiskSpace } from '../../jobs/disk.js';
import { formatBytes } from '../../sequences/memory.js';
import { Problem } from '../problem.js';
import { readBody } from '../requests/body.js';
import type { Env, Exchange, Services } from '../services.js';
import { UPLOADS_PATH } from '../uploads.js';

const DISK_CHECK_BYTES = 2 ** 20;

/** The tus 1.0 protocol, with its creation, termination and expiration extensions. */
export function uploadRoutes({ uploads, store, admission, settings }: Services): Hono<Env> {
  const { root } = store.data;

  async function handle(c: Exchange): Promise<Response> {
    const { method, url } = c.req;
    const sends = method === 'POST' || method === 'PATCH';
    if (sends) admission.requireOpen();
    if (method === 'POST') {
      const length = Number(c.req.header('Upload-Length')) || 0;
      if (length > settings.maxUpload) {
        const limit = formatBytes(settings.maxUpload);
        throw new HamtileError('limit', `The upload is past this server's limit of ${limit}. Compress or split it.`);
      }
      await requireDiskSpace(root, length, 'input');
    }
    // A failure ends the stream quietly, so that the bytes before it are stored and the client resumes after them.
    let failure: unknown;
    async function* chunks(): AsyncGenerator<Uint8Array> {
      let allowed = 0;
      try {
        for await (const chunk of readBody(c, Infinity)) {
          if (allowed < chunk.length) {
            await requireDiskSpace(root, chunk.length, 'input');
            allowed = DISK_CHECK_BYTES;
          }
          allowed -= chunk.length;
          yield chunk;
        }
      } catch (error) {
        failure = error;
      }
    }
    // The adapter's own web stream would read thousands of chunks ahead of a slow disk.
    const body = sends ? ReadableStream.from(chunks()) : undefined;
    const request = new Request(url, { method, headers: c.req.raw.headers, body, duplex: 'half' });
    const response = await (await uploads.server(c.var.owner)).handleWeb(request).catch((error) => {
      throw explainFullDisk(error);
    });
    if (failure) throw failure;
    if (response.ok) return response;
    if (response.status >= 500) await requireDiskSpace(root, 0, 'input');
    throw new Problem(response.status, (await response.text()).trim(), { 'Tus-Resumable': '1.0.0' });
  }

  // Hono answers HEAD with the route for GET.
  return new Hono<Env>()
    .on(['POST', 'OPTIONS'], [UPLOADS_PATH, `${UPLOADS_PATH}/`], handle)
    .on(['PATCH', 'DELETE', 'OPTIONS'], `${UPLOADS_PATH}/:id`, handle)
    .get(`${UPLOADS_PATH}/:id`, (c) => {
      if (c.req.method === 'HEAD') return handle(c);
      throw new Problem(405, 'An upload cannot be read back. Use HEAD.', { Allow: 'HEAD, PATCH, DELETE, OPTIONS' });
    });
}
