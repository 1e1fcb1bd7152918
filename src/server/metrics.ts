import { Counter, Gauge, Histogram, Registry } from 'prom-client';
import type { Summary } from '../summary.js';

/** Prometheus metrics. None is kept by a timer, so that an idle server stays asleep. */
export class Metrics {
  readonly registry = new Registry();

  readonly requests = this.#counter('http_requests_total', 'HTTP requests answered.', 'method', 'route', 'status');
  readonly jobsEnded = this.#counter('jobs_ended_total', 'Jobs that have ended.', 'operation', 'state');
  readonly restarts = this.#counter('device_restarts_total', 'Device processes lost, to a crash or a cancel.', 'cause');
  readonly queued = this.#gauge('queue_waiting', 'Jobs and requests waiting for a device process.', 'lane');
  readonly running = this.#gauge('queue_running', 'Jobs and requests on a device process.', 'lane');
  readonly adapter = this.#gauge('adapter_info', 'The adapter in use: hardware, software or cpu.', 'kind', 'name');
  readonly residentBytes = this.#gauge('server_resident_bytes', 'Resident memory of the server process.');
  readonly availableBytes = this.#gauge('memory_available_bytes', 'Memory that is free for more work.');
  readonly requestSeconds = new Histogram({
    name: 'hamtile_http_request_seconds',
    help: 'Time from the arrival of a request to the end of its reply.',
    labelNames: ['route'],
    buckets: [0.005, 0.015, 0.05, 0.25, 1, 5, 30, 300],
    registers: [this.registry],
  });
  readonly #pairs = this.#counter('pairs_total', 'Sequence pairs whose distance was computed.', 'kind');
  readonly #deviceSeconds = this.#counter('device_seconds_total', 'Time spent computing those pairs.', 'kind');
  readonly #pairsPerSecond = this.#gauge('pairs_per_second', 'Pairs a second in the latest run.', 'kind');

  constructor() {
    for (const cause of ['crash', 'cancel']) this.restarts.inc({ cause }, 0);
  }

  recordRun({ device }: Summary): void {
    if (!device) return;
    const { kind, comparisons, seconds } = device;
    this.#pairs.inc({ kind }, comparisons);
    this.#deviceSeconds.inc({ kind }, seconds);
    if (comparisons > 0 && seconds > 0) this.#pairsPerSecond.set({ kind }, comparisons / seconds);
  }

  #counter(name: string, help: string, ...labelNames: string[]): Counter {
    return new Counter({ name: `hamtile_${name}`, help, labelNames, registers: [this.registry] });
  }

  #gauge(name: string, help: string, ...labelNames: string[]): Gauge {
    return new Gauge({ name: `hamtile_${name}`, help, labelNames, registers: [this.registry] });
  }
}
