import { spawn } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { entryPath } from '../../src/entry-path.js';

export const COMMAND = entryPath('hamtile');

interface RunOptions {
  input?: string | Uint8Array;
  cwd?: string;
  env?: Record<string, string>;
}

/** Runs a program to its end. `bytes` is standard output undecoded. */
export function runProgram(program: string, words: string[], { input, cwd, env }: RunOptions = {}) {
  const child = spawn(program, words, { cwd, env: { ...process.env, ...env } });
  const output: Buffer[] = [];
  const errors: Buffer[] = [];
  child.stdout.on('data', (chunk) => output.push(chunk));
  child.stderr.on('data', (chunk) => errors.push(chunk));
  child.stdin.on('error', () => {}).end(input);
  return new Promise<{ code: number | null; stdout: string; stderr: string; bytes: Buffer }>((resolve, reject) => {
    child.on('error', reject).on('close', (code) => {
      const bytes = Buffer.concat(output);
      resolve({ code, bytes, stdout: bytes.toString(), stderr: Buffer.concat(errors).toString() });
    });
  });
}

/** Runs the built command. */
export function hamtile(words: string[], options?: RunOptions) {
  return runProgram(process.execPath, [COMMAND, ...words], options);
}

/** A folder that is removed when the current test ends. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'hamtile-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
