import type { MessagePort } from 'node:worker_threads';
import { emptyUsage, type HitFinder } from '../device.js';
import { Forest } from '../forest.js';
import { HostSearch } from '../host-search.js';
import type { OnWork } from '../sink.js';
import { joinTeam } from '../team.js';
import type { ThreadJob, ThreadMessage } from './messages.js';

const PAIRS_PER_MESSAGE = 2 ** 15;
/** A thread waits once the main one is this many lists of pairs behind. */
const MAX_UNVISITED = 8;
const REPORT_EVERY_MS = 50;

/** What one thread does: its share of the passes. */
export async function searchShare(job: ThreadJob, device: HitFinder, port: MessagePort): Promise<void> {
  const { plans, rules, isOneSet, parents } = job;
  const team = joinTeam(job.index, job.count, job.claimed);
  const outbox = new PairOutbox(port, job.unvisited);
  const sink = parents ? new Forest(parents) : (a: number, b: number): void => outbox.add(a, b);
  const usage = emptyUsage();
  const unreported = { type: 'work', nanoseconds: 0, tiles: 0 } satisfies ThreadMessage;
  let lastReport = performance.now();
  const onWork: OnWork = (nanoseconds, tiles) => {
    unreported.nanoseconds += nanoseconds;
    unreported.tiles += tiles;
    if (performance.now() - lastReport < REPORT_EVERY_MS) return;
    port.postMessage(unreported);
    unreported.nanoseconds = unreported.tiles = 0;
    lastReport = performance.now();
  };
  await new HostSearch(device, { rules, sink, isOneSet, usage, onWork, team }).run(plans);
  outbox.send();
  port.postMessage(unreported);
  port.postMessage({ type: 'done', usage } satisfies ThreadMessage);
}

/** Sends pairs in a ring of shared lists. Each is written again only after the main thread has visited it. */
class PairOutbox {
  private readonly port: MessagePort;
  private readonly unvisited: Int32Array;
  private readonly ring = new Uint32Array(new SharedArrayBuffer(8 * PAIRS_PER_MESSAGE * MAX_UNVISITED));
  private from = 0;
  private to = 0;

  constructor(port: MessagePort, unvisited: Int32Array) {
    this.port = port;
    this.unvisited = unvisited;
  }

  add(a: number, b: number): void {
    this.ring[this.to++] = a;
    this.ring[this.to++] = b;
    if (this.to - this.from === 2 * PAIRS_PER_MESSAGE) this.send();
  }

  send(): void {
    if (this.to === this.from) return;
    Atomics.add(this.unvisited, 0, 1);
    this.port.postMessage({ type: 'pairs', pairs: this.ring.subarray(this.from, this.to) } satisfies ThreadMessage);
    this.from = this.to %= this.ring.length;
    while (Atomics.load(this.unvisited, 0) === MAX_UNVISITED) Atomics.wait(this.unvisited, 0, MAX_UNVISITED);
  }
}
