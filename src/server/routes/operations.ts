import { Hono } from 'hono';
import { HamtileError } from '../../errors.js';
import { inspectOptions } from '../../operations/inspect.js';
import { declaredBytes } from '../requests/body.js';
import { whileClientWaits } from '../requests/perform.js';
import { gatherInputs, receive } from '../requests/receive.js';
import { acceptedFormat } from '../requests/result-format.js';
import { sendResult } from '../requests/send-result.js';
import type { Env, Services } from '../services.js';

/** `POST /v1/OPERATION` for each operation, and `POST /v1/inspect`. */
export function operationRoutes(services: Services): Hono<Env> {
  const { admission, operations, uploads } = services;
  const routes = new Hono<Env>();

  for (const [name, operation] of operations) {
    routes.post(`/v1/${name}`, (c) =>
      admission.admit(declaredBytes(c), () =>
        whileClientWaits(c, services, async ({ folder, perform }) => {
          const received = await receive(c, services, operation, folder);
          const inputs = await gatherInputs(c, services, received);
          const format = received.format ?? acceptedFormat(c);
          const work = { kind: 'run', operation: name, options: received.options, inputs } as const;
          const bytes = inputs.reduce((sum, { payload }) => sum + payload.size, 0);
          // Chunked bodies and uploads declare no size.
          if (bytes > declaredBytes(c)) admission.requireMemory(bytes);
          return sendResult(c, await perform(work, bytes, format), format);
        }),
      ),
    );
  }

  return routes.post('/v1/inspect', (c) =>
    admission.admit(0, () =>
      whileClientWaits(c, services, async ({ folder, perform }) => {
        const received = await receive(c, services, { options: inspectOptions, extraInputs: {} }, folder);
        if (received.files.length + received.uploads.length > 1) {
          throw new HamtileError('usage', 'inspect takes one file. Send a request for each.');
        }
        const { options, files } = received;
        const upload = files.length > 0 ? undefined : await uploads.find(c.var.owner, received.uploads[0].id);
        if (upload?.isFinished === false) options.partial = 'true';
        const input = upload ? { role: 'input', name: upload.name, payload: upload.payload } : files[0];
        return sendResult(c, await perform({ kind: 'inspect', options, input }, 0, 'json'), 'json');
      }),
    ),
  );
}
