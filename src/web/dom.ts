import { inFormsWords } from './wording.js';

export type Child = Node | string | false | undefined;

/** Strings become text nodes. The page never parses markup, so a file's name or cell cannot become any. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Record<string, string | number | boolean | undefined> = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined && value !== false) made.setAttribute(name, value === true ? '' : String(value));
  }
  fill(made, ...children);
  return made;
}

export function fill(parent: Element, ...children: Child[]): void {
  parent.replaceChildren(...children.filter((child) => child !== false && child !== undefined));
}

export function byId<Found extends HTMLElement = HTMLElement>(id: string): Found {
  const found = document.querySelector<Found>(`#${id}`);
  if (!found) throw new Error(`The page has no element "${id}".`);
  return found;
}

export function button(label: string, onClick: () => void): HTMLButtonElement {
  const made = element('button', { type: 'button' }, label);
  made.addEventListener('click', onClick);
  return made;
}

/** Keeps right-to-left marks in a user's text from reordering the words around it. */
export function usersText(text: string, maxLength = 120): HTMLElement {
  return element('bdi', {}, shorten(text, maxLength));
}

export function shorten(text: string, maxLength: number): string {
  return text.length > maxLength ? `${text.slice(0, maxLength)}…` : text;
}

export function factList(facts: [term: string, value: Child][], className?: string): HTMLElement {
  const pairs = facts.map(([term, value]) => element('div', {}, element('dt', {}, term), element('dd', {}, value)));
  return element('dl', { class: className }, ...pairs);
}

export function warningList(warnings: string[]): HTMLElement[] {
  return warnings.map((text) =>
    element('p', { class: 'warning' }, element('strong', {}, 'Warning: '), inFormsWords(text)),
  );
}

export function table(headings: HTMLElement[], body: HTMLElement): HTMLElement {
  return element('table', {}, element('thead', {}, element('tr', {}, ...headings)), body);
}

/** A box that scrolls sideways, by keyboard too. */
export function scroller(label: string, content: HTMLElement): HTMLElement {
  return element('div', { class: 'scroll', role: 'group', 'aria-label': label, tabindex: 0 }, content);
}
