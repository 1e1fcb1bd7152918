import type { Progress } from '../../progress.js';
import { statOutput } from './stat-output.js';

/** Work that ends sooner than this shows nothing. */
const QUIET_MILLISECONDS = 500;
const REDRAW_MILLISECONDS = 100;
const BAR_WIDTH = 24;
const STAGES: Record<Progress['stage'], string> = {
  read: 'Reading',
  search: 'Searching',
  label: 'Labelling',
  write: 'Writing',
};

interface Terminal {
  columns: number;
  write(text: string): unknown;
}

/** One line on a terminal. It is drawn from `update` and not from a timer, since computing holds the event loop. */
export class ProgressBar {
  readonly #terminal: Terminal;
  #nextDraw = performance.now() + QUIET_MILLISECONDS;
  #stage = { name: '', start: 0 };
  #visible = false;

  constructor(terminal: Terminal) {
    this.#terminal = terminal;
  }

  update({ stage, done, total }: Progress): void {
    const now = performance.now();
    if (stage !== this.#stage.name) this.#stage = { name: stage, start: now };
    if (now < this.#nextDraw) return;
    this.#nextDraw = now + REDRAW_MILLISECONDS;
    const amount = total ? bar(Math.min(1, done / total), (now - this.#stage.start) / 1000) : openEnded(stage, done);
    const line = `${STAGES[stage].padEnd(9)} ${amount}`.slice(0, (this.#terminal.columns || 80) - 1);
    this.#terminal.write(`\r${line}\x1b[K`);
    this.#visible = true;
  }

  /** Erases the line for good. */
  close(): void {
    if (this.#visible) this.#terminal.write('\r\x1b[K');
    this.#visible = false;
    this.#nextDraw = Infinity;
  }
}

/** A bar on standard error, where that is a terminal. */
export function openProgressBar(): ProgressBar | undefined {
  const isTerminal = statOutput(2)?.isCharacterDevice() && process.stderr.isTTY && process.env.TERM !== 'dumb';
  return isTerminal ? new ProgressBar(process.stderr) : undefined;
}

function bar(share: number, seconds: number): string {
  const cells = '#'.repeat(Math.round(share * BAR_WIDTH)).padEnd(BAR_WIDTH, '.');
  const left = share > 0.01 && seconds > 2 ? Math.ceil((seconds * (1 - share)) / share) : 0;
  const estimate = left > 90 ? `${Math.round(left / 60)} min` : `${left} s`;
  return `[${cells}] ${String(Math.floor(share * 100)).padStart(3)}%${left > 0 ? `  about ${estimate} left` : ''}`;
}

function openEnded(stage: Progress['stage'], done: number): string {
  return stage === 'read' ? `${(done / 1e6).toFixed(1)} MB` : '...';
}
