import { type Logger, pino } from 'pino';

const MAX_HELD_BYTES = 4 * 2 ** 20;

/** JSON lines on standard error. A log that is blocked or full loses lines, and never holds up or ends the server. */
export function createLog(): Logger {
  const stream = process.stderr.on('error', () => {});
  return pino(
    {
      level: process.env.HAMTILE_DEBUG ? 'debug' : 'info',
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (level) => ({ level }) },
    },
    { write: (line) => stream.writableLength < MAX_HELD_BYTES && stream.write(line) },
  );
}
