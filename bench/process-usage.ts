import { readdirSync, readFileSync } from 'node:fs';

const TICKS_PER_SECOND = 100;

/** What a process and its children hold and have used now. Only Linux reports it; elsewhere there is nothing. */
export function familyUsage(pid: number | undefined): { residentBytes: number; cpuSeconds: number } | undefined {
  if (process.platform !== 'linux') return undefined;
  const usage = { residentBytes: 0, cpuSeconds: 0 };
  for (const member of readdirSync('/proc').filter((name) => /^\d+$/.test(name))) {
    try {
      // After the name: the state, the parent, and at 11 and 12 the user and system ticks.
      const fields = readFileSync(`/proc/${member}/stat`, 'latin1')
        .replace(/^.*\) /s, '')
        .split(' ')
        .map(Number);
      if (Number(member) !== pid && fields[1] !== pid) continue;
      usage.cpuSeconds += (fields[11] + fields[12]) / TICKS_PER_SECOND;
      usage.residentBytes +=
        1024 * Number(/^VmRSS:\s*(\d+)/m.exec(readFileSync(`/proc/${member}/status`, 'latin1'))?.[1] ?? 0);
    } catch {
      // It has just ended.
    }
  }
  return usage;
}
