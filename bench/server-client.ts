import { once } from 'node:events';
import { Agent, type IncomingMessage, request } from 'node:http';
import type { Readable } from 'node:stream';
import type { Bench } from './bench.js';
import { startServer } from './start-server.js';

export interface Reply {
  bytes: Buffer;
  location?: string;
}

/** Requests to the benchmark's own server, on kept-alive connections. A status of 300 or more is thrown. */
export class ServerClient {
  readonly #agent = new Agent({ keepAlive: true });

  private constructor(
    private readonly url: string,
    readonly pid: number | undefined,
  ) {}

  /** Starts a server for the time that `use` takes. */
  static async with(bench: Bench, use: (client: ServerClient) => Promise<void>): Promise<void> {
    const server = await startServer(bench.path('server'), bench.settings.signal);
    const client = new ServerClient(server.url, server.pid);
    try {
      await use(client);
    } finally {
      client.#agent.destroy();
      await server.stop();
    }
  }

  async send(method: string, path: string, body?: Uint8Array | Readable, headers = {}): Promise<Reply> {
    const sent = request(this.url + path, { method, headers, agent: this.#agent });
    if (body && 'pipe' in body) body.pipe(sent);
    else sent.end(body);
    const reply: IncomingMessage = (await once(sent, 'response'))[0];
    const bytes = Buffer.concat(await reply.toArray());
    if (Number(reply.statusCode) >= 300) throw new Error(`The server answered ${reply.statusCode}: ${bytes}`);
    return { bytes, location: reply.headers.location };
  }

  /** Waits for a job to end, and gives its result as TSV. The job is removed. */
  async finish(job: Reply): Promise<Buffer> {
    await this.send('GET', `${job.location}/events`);
    const { bytes } = await this.send('GET', `${job.location}/result?format=tsv`);
    await this.send('DELETE', `${job.location}`);
    return bytes;
  }
}
