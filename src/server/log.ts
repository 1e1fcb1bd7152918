import { destination, type Logger, pino } from 'pino';

/** JSON lines on standard error. A log that is blocked or full loses lines, and never holds up or ends the server. */
export function createLog(): Logger {
  const stream = destination({ dest: 2, sync: false, maxLength: 4 * 2 ** 20 }).on('error', () => {});
  return pino(
    {
      level: process.env.HAMTILE_DEBUG ? 'debug' : 'info',
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (level) => ({ level }) },
    },
    stream,
  );
}
