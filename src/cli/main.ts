import { inspect } from 'node:util';
import { HamtileError } from '../errors.js';
import { runCommandLine } from './command-line.js';
import { printable } from './output/printable.js';

const EXIT_FAILURE = 1;
const EXIT_USAGE = 2;

function describeFailure(error: unknown): string {
  if (error instanceof HamtileError) return process.env.HAMTILE_DEBUG ? inspect(error) : error.message;
  return `unexpected failure. ${error instanceof Error ? error.stack : String(error)}`;
}

runCommandLine(process.argv.slice(2)).catch((error: unknown) => {
  const code = error instanceof HamtileError && error.kind === 'usage' ? EXIT_USAGE : EXIT_FAILURE;
  const message = describeFailure(error).split('\n').map(printable).join('\n');
  // An input that is still open would keep the process alive.
  process.stderr.write(`hamtile: ${message}\n`, () => process.exit(code));
});
