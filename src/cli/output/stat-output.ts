import { fstatSync, type Stats, statSync } from 'node:fs';

/**
 * The status of a descriptor or path that may be a pipe. Node's module loader stops following symbolic links while the
 * last synchronous stat was of a pipe or socket, and then loads a linked package twice, so another stat follows it.
 */
export function statOutput(target: number | string): Stats | undefined {
  const stats = typeof target === 'number' ? fstatSync(target) : statSync(target, { throwIfNoEntry: false });
  statSync(process.execPath, { throwIfNoEntry: false });
  return stats;
}
