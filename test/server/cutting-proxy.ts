import { once } from 'node:events';
import { type AddressInfo, connect, createServer } from 'node:net';
import { onTestFinished } from 'vitest';

/** A loopback proxy that cuts a connection once it has carried so many bytes to the server, or back from it. */
export async function cuttingProxy(serverUrl: string, { sent = Infinity, received = Infinity, maxCuts = Infinity }) {
  const state = { url: '', cuts: 0, sent: 0 };
  const proxy = createServer((client) => {
    const server = connect(Number(new URL(serverUrl).port), '127.0.0.1');
    for (const [from, to, limit] of [[client, server, sent] as const, [server, client, received] as const]) {
      from.on('error', () => {}).on('close', () => to.end().resume());
      from.pipe(to);
      from.on('data', (chunk) => {
        if (from === client) state.sent += chunk.length;
        if (from.bytesRead < limit || from.destroyed || state.cuts >= maxCuts) return;
        state.cuts++;
        from.destroy();
      });
    }
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void proxy.close());
  state.url = `http://127.0.0.1:${(proxy.address() as AddressInfo).port}`;
  return state;
}
