import { Redis } from 'ioredis';
import type { Logger } from 'pino';
import { HamtileError } from '../../errors.js';

const RECONNECT_MILLISECONDS = 500;
const COMMAND_MILLISECONDS = 3000;
const OLDEST_REDIS = '6.2';

/** Fails at once where Redis cannot be reached. From then on it reconnects, and commands fail while it does. */
export async function connectRedis(address: string, log: Logger): Promise<Redis> {
  const url = URL.canParse(address) ? new URL(address) : undefined;
  if (!url || !['redis:', 'rediss:'].includes(url.protocol) || !url.host) {
    throw new HamtileError('usage', '--redis must be a URL such as redis://queue:6379, or rediss:// for TLS.');
  }
  const { HAMTILE_REDIS_PASSWORD: password } = process.env;
  if (password && !url.password) url.password = encodeURIComponent(password);
  const redis = new Redis(url.href, {
    lazyConnect: true,
    enableOfflineQueue: false,
    maxRetriesPerRequest: 0,
    commandTimeout: COMMAND_MILLISECONDS,
    retryStrategy: () => RECONNECT_MILLISECONDS,
  });
  let reason: string | undefined;
  redis.on('error', ({ message }) => {
    reason ??= message;
  });
  try {
    await redis.connect();
    requireFitRedis(await redis.info(), url.host);
  } catch (error) {
    redis.disconnect();
    if (error instanceof HamtileError) throw error;
    const way = 'Check --redis, and HAMTILE_REDIS_PASSWORD.';
    throw new HamtileError('output', `Redis at ${url.host} cannot be used (${reason ?? error}). ${way}`);
  }
  const onLoss = (): void => log.warn({ redis: url.host }, 'Redis is unreachable');
  redis.once('reconnecting', onLoss).on('ready', () => {
    log.info({ redis: url.host }, 'Redis is back');
    redis.once('reconnecting', onLoss);
  });
  return redis;
}

/** BullMQ would only print a line, outside the log. Yet a queue that has lost some of its keys can hold a job for ever. */
export function requireFitRedis(info: string, host: string): void {
  const field = (name: string): string | undefined => new RegExp(`^${name}:(\\S+)`, 'm').exec(info)?.[1];
  const policy = field('maxmemory_policy') ?? 'noeviction';
  if (policy !== 'noeviction') {
    const message = `Redis at ${host} may evict the queue (${policy}). Set its maxmemory-policy to noeviction.`;
    throw new HamtileError('output', message);
  }
  const version = field('redis_version') ?? OLDEST_REDIS;
  if (version.localeCompare(OLDEST_REDIS, 'en', { numeric: true }) < 0) {
    throw new HamtileError('output', `Redis at ${host} is version ${version}. Use ${OLDEST_REDIS} or later.`);
  }
}
