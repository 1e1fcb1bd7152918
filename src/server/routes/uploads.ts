import { Hono } from 'hono';
import { HamtileError } from '../../errors.js';
import { explainFullDisk, requireDiskSpace } from '../../jobs/disk.js';
import { formatBytes } from '../../sequences/memory.js';
import { Problem } from '../problem.js';
import { readBody } from '../requests/body.js';
import { readTusRequest } from '../requests/tus.js';
import type { Env, Exchange, Services } from '../services.js';
import { noUpload, UPLOADS_PATH } from '../uploads.js';

const DISK_CHECK_BYTES = 2 ** 20;

/** The tus 1.0 protocol, with its creation, termination and expiration extensions. */
export function uploadRoutes({ uploads, store, admission, settings }: Services): Hono<Env> {
  const { root } = store.data;

  async function handle(c: Exchange, methods: string[]): Promise<Response> {
    const { method, headers } = readTusRequest(c, methods);
    const sends = method === 'POST' || method === 'PATCH';
    if (sends) admission.requireOpen();
    if (method === 'POST') {
      const length = Number(headers.get('Upload-Length')) || 0;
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
    // The library would take a query for part of the id.
    const request = new Request(c.req.url.split('?')[0], { method, headers, body, duplex: 'half' });
    const response = await (await uploads.server(c.var.owner)).handleWeb(request).catch((error) => {
      throw explainFullDisk(error);
    });
    if (failure) throw failure;
    if (response.ok) return response;
    if (response.status >= 500) await requireDiskSpace(root, 0, 'input');
    if ([404, 410].includes(response.status)) throw noUpload(c.req.param('id') ?? '', response.status);
    const way = response.status === 409 ? '. HEAD tells how much has arrived: go on from there.' : '';
    throw new Problem(response.status, (await response.text()).trim() + way);
  }

  // Any method is routed here, because a header can override it.
  const create = (c: Exchange): Promise<Response> => handle(c, ['POST', 'OPTIONS']);
  return new Hono<Env>()
    .all(UPLOADS_PATH, create)
    .all(`${UPLOADS_PATH}/`, create)
    .all(`${UPLOADS_PATH}/:id`, (c) => handle(c, ['HEAD', 'PATCH', 'DELETE', 'OPTIONS']));
}
