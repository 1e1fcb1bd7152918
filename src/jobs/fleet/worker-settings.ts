import * as v from 'valibot';
import { integer, text, toggle } from '../../operations/options/option.js';
import { drainSeconds, redisUrl, size } from '../service-options.js';

export const workerOptions = v.strictObject({
  redis: redisUrl("The server's Redis."),
  dataDir: text({ description: "The server's data folder, on a file system that both can write.", value: 'FOLDER' }),
  requireHardware: toggle({ description: 'Exit with an error unless a hardware adapter works.' }),
  processes: v.optional(
    integer({ description: 'Device processes for each GPU. Each runs one job or shard.' }, 1, 64),
    1,
  ),
  maxMemory: v.optional(size('The most memory that one job or shard may use.')),
  drainSeconds,
});

export type WorkerSettings = v.InferOutput<typeof workerOptions>;
