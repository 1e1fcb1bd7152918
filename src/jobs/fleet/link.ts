import { randomBytes } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { Redis } from 'ioredis';
import type { Logger } from 'pino';
import { HamtileError } from '../../errors.js';
import type { Progress } from '../../progress.js';
import type { DataFolder } from '../data-folder.js';
import { unlessMissing, writeJsonOnce } from '../disk.js';
import type { Message, Step } from './ticket.js';

const RECONNECT_MILLISECONDS = 500;
const COMMAND_MILLISECONDS = 3000;
const PROGRESS_SECONDS = 3600;
/** A shard's part of a job's progress. */
const SHARD_UNITS = 1000;

export const PREFIX = 'hamtile';

/** The name of a data folder's queue, so that fleets can share a Redis. A server makes it up. */
export async function queueNameOf({ root }: DataFolder, mayCreate: boolean): Promise<string | undefined> {
  const path = join(root, 'fleet.json');
  if (mayCreate) await writeJsonOnce(path, { version: 1, queue: randomBytes(8).toString('hex') });
  const text = await readFile(path, 'utf8').catch(unlessMissing);
  return text && JSON.parse(text).queue;
}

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
    await redis.ping();
  } catch (error) {
    redis.disconnect();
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

/** News and progress between servers and workers. Any of it may be lost: the truth is in the data folder. */
export class Link {
  readonly #channel: string;
  readonly #subscriber: Redis;

  constructor(
    readonly redis: Redis,
    readonly queueName: string,
  ) {
    this.#channel = `${PREFIX}:${queueName}:news`;
    this.#subscriber = redis.duplicate({ autoResubscribe: false }).on('error', () => {});
  }

  async listen(listener: (message: Message) => void): Promise<void> {
    const subscribe = (): Promise<unknown> => this.#subscriber.subscribe(this.#channel).catch(() => {});
    this.#subscriber.on('message', (_, text) => listener(JSON.parse(text))).on('ready', subscribe);
    await this.#subscriber.connect().then(subscribe, () => {});
  }

  tell(message: Message): void {
    this.redis.publish(this.#channel, JSON.stringify(message)).catch(() => {});
  }

  report(id: string, step: Step, shards: number, progress: Progress): void {
    const key = this.#progressKey(id);
    const report = JSON.stringify({ progress, shards });
    const commands = this.redis.pipeline().hset(key, step, report).expire(key, PROGRESS_SECONDS);
    commands.exec().catch(() => {});
    this.tell({ id });
  }

  forgetProgress(id: string): void {
    this.redis.del(this.#progressKey(id)).catch(() => {});
  }

  /** That of the latest step. While shards are searched, it is their sum. */
  async progress(id: string): Promise<Progress | undefined> {
    const fields: Record<string, string> = await this.redis.hgetall(this.#progressKey(id)).catch(() => ({}));
    const { start, merge, ...ofShards } = fields;
    const reports: { progress: Progress; shards: number }[] = Object.values(ofShards).map((text) => JSON.parse(text));
    if (merge || reports.length === 0) return JSON.parse(merge ?? start ?? '{}').progress;
    const sum = { stage: 'search' as const, done: 0, total: reports[0].shards * SHARD_UNITS, tiles: 0 };
    for (const { progress } of reports) {
      sum.done += Math.floor(SHARD_UNITS * (progress.total ? progress.done / progress.total : 1));
      sum.tiles += progress.tiles ?? 0;
    }
    return sum;
  }

  close(): void {
    this.redis.disconnect();
    this.#subscriber.disconnect();
  }

  #progressKey(id: string): string {
    return `${PREFIX}:${this.queueName}:progress:${id}`;
  }
}
