import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { basename } from 'node:path';

const SAMPLE_MILLISECONDS = 10;
const MESSAGE_CHARACTERS = 2000;

export interface Timing {
  seconds: number;
  /** The peak of resident memory, which only Linux reports. */
  peakBytes?: number;
}

export async function timeProcess(program: string, words: string[], cwd: string, signal: AbortSignal): Promise<Timing> {
  // With this variable set, Node parses certificates for tens of milliseconds before it runs any program.
  const { NODE_EXTRA_CA_CERTS: _, ...env } = process.env;
  const start = performance.now();
  const child = spawn(program, words, { cwd, env, signal, stdio: ['ignore', 'ignore', 'pipe'] });
  let messages = '';
  child.stderr.setEncoding('utf8').on('data', (text) => {
    messages = (messages + text).slice(-MESSAGE_CHARACTERS);
  });
  let peakBytes: number | undefined;
  const sampler = setInterval(() => {
    peakBytes = peakMemory(child.pid) ?? peakBytes;
  }, SAMPLE_MILLISECONDS);
  const [code, killer] = await once(child, 'close').finally(() => clearInterval(sampler));
  const seconds = (performance.now() - start) / 1000;
  if (code === 0) return { seconds, peakBytes };
  throw new Error(`${basename(program)} ${words.join(' ')} ended with ${killer ?? `code ${code}`}: ${messages.trim()}`);
}

/** The kernel's high-water mark for a live process, so that sampling can miss only its last moments. */
export function peakMemory(pid: number | undefined): number | undefined {
  try {
    const kibibytes = /^VmHWM:\s*(\d+)/m.exec(readFileSync(`/proc/${pid}/status`, 'latin1'))?.[1];
    return kibibytes === undefined ? undefined : Number(kibibytes) * 1024;
  } catch {
    return undefined;
  }
}

export { isOnPath } from '../src/on-path.js';
