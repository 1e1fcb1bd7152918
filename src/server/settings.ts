import * as v from 'valibot';
import { drainSeconds, redisUrl, seconds, size } from '../jobs/service-options.js';
import { integer, names, text, toggle } from '../operations/options/option.js';

export const serverOptions = v.strictObject({
  port: v.optional(integer({ description: 'The port to listen on; 0 takes a free one.', short: 'p' }, 0, 65535), 8080),
  host: v.optional(text({ description: 'The address to listen on.', value: 'ADDRESS' }), '127.0.0.1'),
  dataDir: v.optional(
    text({
      description: 'Where jobs, uploads and results live. The default is ~/.local/state/hamtile/port-PORT.',
      value: 'FOLDER',
    }),
  ),
  tokenFile: v.optional(
    text({
      description: 'Bearer tokens beside those in HAMTILE_TOKEN: TOKEN or NAME TOKEN on each line.',
      value: 'FILE',
    }),
  ),
  allowAnonymous: toggle({ description: 'Listen beyond loopback with no token, so that anyone can use the server.' }),
  allowHost: v.optional(names({ description: 'Host names that the server is reached by, as through a proxy.' })),
  redis: v.optional(redisUrl('Leave jobs to workers, through this Redis.')),
  requireHardware: toggle({ description: 'Stay unready unless a hardware adapter works.' }),
  processes: v.optional(
    integer({ description: 'Device processes for each GPU, in each of the three lanes.' }, 1, 64),
    1,
  ),
  maxBody: v.optional(size('The largest request body.'), '4GB'),
  maxUpload: v.optional(size('The largest resumable upload.'), '200GB'),
  maxDecompressed: v.optional(size('The most that one input may decompress to.'), '1000GB'),
  maxResult: v.optional(size('The largest result.'), '100GB'),
  maxMemory: v.optional(size('The most memory that one request or job may use.')),
  maxRequests: v.optional(integer({ description: 'Requests in hand at once, of each kind.' }, 1), 256),
  maxJobs: v.optional(integer({ description: 'Jobs waiting at once.' }, 1), 1000),
  rateLimit: v.optional(integer({ description: 'Requests a second for each token, or address.' }, 1), 2000),
  requestSeconds: seconds('The longest that a request may take when its client waits for the result.', 600),
  jobSeconds: seconds('The longest that a job may run.', 86_400),
  keepSeconds: seconds('How long finished jobs and uploads are kept.', 7 * 86_400, 1, 100 * 365 * 86_400),
  drainSeconds,
});

export type Settings = v.InferOutput<typeof serverOptions>;
