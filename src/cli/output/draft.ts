import { rmSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/**
 * A hidden path beside `finalPath`, where output is written until it is complete. Whatever is there is removed by
 * `discard`, at exit and on a signal. A handled signal has to wait for the event loop, so make a draft only when there
 * is something to write: until then, a signal ends the process at once.
 */
export function startDraft(finalPath: string): { path: string; discard(): void } {
  const unique = `${process.pid}-${Math.random().toString(36).slice(2, 8)}`;
  const path = join(dirname(finalPath), `.${basename(finalPath).slice(0, 50)}.${unique}.partial`);
  const discard = (): void => {
    rmSync(path, { force: true, recursive: true });
    process.off('exit', discard);
    for (const signal of SIGNALS) process.off(signal, interrupt);
  };
  const interrupt = (signal: NodeJS.Signals): void => {
    discard();
    process.kill(process.pid, signal);
  };
  process.on('exit', discard);
  for (const signal of SIGNALS) process.on(signal, interrupt);
  return { path, discard };
}
