import { button, element } from './dom.js';
import { messageOf } from './wording.js';

export interface Watcher {
  signal: AbortSignal;
  /** `stage` is announced to screen readers; `detail` changes too often for that. */
  report(stage: string, share?: number, detail?: string): void;
}

/** A place on the page for one piece of long work at a time: its progress, its Cancel button and its error. */
export class Activity {
  readonly #stage = element('p', { class: 'status', role: 'status' });
  readonly #bar = element('progress', { 'aria-label': 'Progress' });
  readonly #detail = element('span', { class: 'quiet' });
  readonly #cancel = button('Cancel', () => this.cancel());
  readonly #running = element('div', { class: 'row', hidden: true }, this.#bar, this.#detail, this.#cancel);
  readonly #error = element('p', { class: 'error', role: 'alert' });
  #stop: AbortController | undefined;

  /** `trigger` is the control that starts the work. It gets the focus back when Cancel goes away. */
  constructor(
    place: HTMLElement,
    private readonly trigger: HTMLElement,
  ) {
    place.append(this.#stage, this.#running, this.#error);
  }

  get isBusy(): boolean {
    return this.#stop !== undefined;
  }

  cancel(): void {
    this.#stop?.abort();
  }

  say(status: string, error = ''): void {
    this.#stage.textContent = status;
    this.#error.textContent = error;
  }

  /** Does nothing while earlier work runs. `work` may give a closing message. */
  async run(work: (watcher: Watcher) => Promise<string | undefined>): Promise<void> {
    if (this.#stop) return;
    this.#stop = new AbortController();
    const { signal } = this.#stop;
    this.say('');
    this.#running.hidden = false;
    this.#running.scrollIntoView({ block: 'nearest' });
    this.trigger.ariaDisabled = 'true';
    try {
      this.say((await work({ signal, report: (...progress) => this.#report(...progress) })) ?? '');
    } catch (error) {
      if (error === signal.reason) this.say('Cancelled.');
      else this.say('', messageOf(error));
    } finally {
      if (document.activeElement === this.#cancel) this.trigger.focus();
      this.#running.hidden = true;
      this.trigger.ariaDisabled = null;
      this.#stop = undefined;
    }
  }

  #report(stage: string, share?: number, detail = ''): void {
    if (this.#stage.textContent !== stage) this.#stage.textContent = stage;
    const isKnown = share !== undefined && Number.isFinite(share);
    if (isKnown) this.#bar.value = share;
    else this.#bar.removeAttribute('value');
    this.#detail.textContent = [isKnown && `${Math.floor(100 * share)}%`, detail].filter(Boolean).join(', ');
  }
}
