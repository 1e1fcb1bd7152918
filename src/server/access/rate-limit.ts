/** A token bucket for each client. It holds one second's worth, so a client unseen for a second can be forgotten. */
export class RateLimit {
  /** In order of last use. */
  readonly #buckets = new Map<string, { left: number; at: number }>();

  constructor(private readonly perSecond: number) {}

  /** Gives 0 and counts the request, or gives the seconds until one is allowed. */
  take(client: string): number {
    const now = performance.now() / 1000;
    for (const [other, { at }] of this.#buckets) {
      if (now - at < 1) break;
      this.#buckets.delete(other);
    }
    const before = this.#buckets.get(client) ?? { left: this.perSecond, at: now };
    const left = Math.min(this.perSecond, before.left + (now - before.at) * this.perSecond);
    this.#buckets.delete(client);
    this.#buckets.set(client, { left: left >= 1 ? left - 1 : left, at: now });
    return left >= 1 ? 0 : (1 - left) / this.perSecond;
  }
}
