import { button, element } from '../dom.js';
import { messageOf, number } from '../wording.js';
import type { Range } from './scan.js';

/** Draws a range of rows, unless `signal` is aborted first, and gives how many there are in all. */
type Draw = (range: Range, signal: AbortSignal) => Promise<number>;

/** Previous and Next for a long list, with a line that says where the reader is. */
export class Pager {
  readonly #status = element('p', { class: 'quiet', role: 'status' });
  readonly #error = element('p', { class: 'error', role: 'alert' });
  readonly #previous = button('Previous', () => this.#turn(-1));
  readonly #next = button('Next', () => this.#turn(1));
  readonly controls = element(
    'div',
    {},
    element('div', { class: 'row' }, this.#status, this.#previous, this.#next),
    this.#error,
  );
  #latest = new AbortController();
  #from = 0;
  #total = 0;

  constructor(
    private readonly noun: string,
    private readonly size: number,
    private readonly draw: Draw,
  ) {
    this.#previous.ariaLabel = `Previous ${noun}`;
    this.#next.ariaLabel = `Next ${noun}`;
    this.#updateButtons();
  }

  async show(from = 0): Promise<void> {
    this.#latest.abort();
    this.#latest = new AbortController();
    const { signal } = this.#latest;
    this.#status.textContent = 'Looking…';
    this.#error.textContent = '';
    try {
      this.#total = await this.draw({ from, size: this.size }, signal);
      this.#from = from;
      const range = `${number(from + 1)}–${number(Math.min(this.#total, from + this.size))}`;
      this.#status.textContent =
        this.#total === 0 ? `No ${this.noun} found.` : `Showing ${range} of ${number(this.#total)}`;
      this.#updateButtons();
    } catch (error) {
      if (signal.aborted) return;
      this.#status.textContent = '';
      this.#error.textContent = messageOf(error);
    }
  }

  #turn(pages: number): void {
    const from = this.#from + pages * this.size;
    if (from >= 0 && from < this.#total) this.show(from);
  }

  /** A button that is truly disabled would drop the focus on the last page. */
  #updateButtons(): void {
    this.#previous.ariaDisabled = String(this.#from === 0);
    this.#next.ariaDisabled = String(this.#from + this.size >= this.#total);
    for (const control of [this.#previous, this.#next]) control.hidden = this.#total <= this.size;
  }
}
