import { type ChildProcess, spawn } from 'node:child_process';
import { pipeline } from 'node:stream/promises';
import { HamtileError } from '../errors.js';
import type { Monitor } from '../progress.js';

const MESSAGE_CHARACTERS = 4000;

/** An aligner's standard output. No shell sees the words, and leaving early ends the program. */
export async function* runProgram(
  program: string,
  words: string[],
  cwd: string,
  { signal }: Monitor,
  input: AsyncIterable<Uint8Array> | [] = [],
): AsyncGenerator<Uint8Array> {
  signal?.throwIfAborted();
  const child = spawn(program, words, { cwd, signal, stdio: 'pipe' });
  endWithThisProcess(child);
  const fed = pipeline(input, child.stdin).catch((error: unknown) => error);
  let messages = '';
  child.stderr.setEncoding('utf8').on('data', (text) => {
    messages = (messages + text).slice(-MESSAGE_CHARACTERS);
  });
  const ended = new Promise<string | null>((settle) => {
    child.on('error', (error) => settle(error.message));
    child.on('close', (code, killer) => settle(code === 0 ? null : (killer ?? `exit code ${code}`)));
  });
  try {
    yield* child.stdout;
    const failure = await ended;
    signal?.throwIfAborted();
    // A program that has failed also breaks the pipe, and then its own words say more.
    const unfed = await fed;
    if (unfed instanceof HamtileError || (unfed && !failure)) throw unfed;
    // Subread reports some failures only in words.
    const errors = messages.split('\n').filter((line) => /^\W*ERROR\b/.test(line));
    if (!failure && errors.length === 0) return;
    const said = (errors.length > 0 ? errors : messages.trim().split('\n'))
      .slice(-3)
      .join(' ')
      .replace(/[\s|]+/g, ' ')
      .trim();
    const way =
      failure === 'SIGKILL' ? 'It may have run out of memory' : 'Check that the genome is a FASTA file or its index';
    throw new HamtileError(
      'input',
      `${program} failed${failure ? ` (${failure})` : ''}: ${said.replace(/\.$/, '')}. ${way}.`,
    );
  } finally {
    child.kill();
    await Promise.all([ended, fed]);
  }
}

/**
 * No handler runs on SIGKILL, which is also how a server cancels a stuck job. So a small process waits for its input to
 * close, as it does however this process ends, and then stops the child.
 */
function endWithThisProcess(child: ChildProcess): void {
  if (child.pid === undefined) return;
  const script = `process.stdin.on('close', () => process.kill(${child.pid})).resume()`;
  const env = { ...process.env, NODE_OPTIONS: '' };
  const watcher = spawn(process.execPath, ['-e', script], { env, stdio: ['pipe', 'ignore', 'ignore'] });
  // The aligner can do its work unwatched.
  watcher.on('error', () => {});
  child.once('exit', () => watcher.kill('SIGKILL'));
}
