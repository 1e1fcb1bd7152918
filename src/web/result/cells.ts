import { type Child, element } from '../dom.js';
import { number } from '../wording.js';

export const heading = (text: Child): HTMLElement => element('th', { scope: 'col' }, text);
export const numberHeading = (text: string): HTMLElement => element('th', { scope: 'col', class: 'number' }, text);
export const cell = (content: Child): HTMLElement => element('td', {}, content);
export const numberCell = (value: number): HTMLElement => element('td', { class: 'number' }, number(value));
