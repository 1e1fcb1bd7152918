import type { Redis } from 'ioredis';
import type { Progress } from '../../progress.js';
import { FORMAT_VERSION } from '../stored-format.js';
import type { Message, Step } from './ticket.js';

const PROGRESS_SECONDS = 3600;
/** A shard's part of a job's progress. */
const SHARD_UNITS = 1000;

export const PREFIX = 'hamtile';

interface Report {
  progress: Progress;
  shards: number;
}

function encode(value: Message | Report): string {
  return JSON.stringify({ version: FORMAT_VERSION, ...value });
}

/** What is in another format counts as lost. */
function decode<Value>(texts: string[]): Value[] {
  return texts.map((text) => JSON.parse(text)).filter(({ version }) => version === FORMAT_VERSION);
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
    this.#subscriber.on('message', (_, text) => decode<Message>([text]).forEach(listener)).on('ready', subscribe);
    await this.#subscriber.connect().then(subscribe, () => {});
  }

  tell(message: Message): void {
    this.redis.publish(this.#channel, encode(message)).catch(() => {});
  }

  report(id: string, step: Step, shards: number, progress: Progress): void {
    const key = this.#progressKey(id);
    const report = encode({ progress, shards });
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
    const reports = decode<Report>(Object.values(ofShards));
    if (merge || reports.length === 0) return decode<Report>([merge ?? start ?? '{}'])[0]?.progress;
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
