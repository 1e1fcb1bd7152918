import type { OptionDescription } from '../../operations/options/describe-options.js';
import { element } from '../dom.js';
import { labelOf } from '../wording.js';

let fieldsMade = 0;

export function field(label: string, control: HTMLElement, hint: string): HTMLElement {
  control.id = `field-${fieldsMade++}`;
  const small = element('small', { id: `${control.id}-hint` }, hint);
  control.setAttribute('aria-describedby', small.id);
  const title = element('label', { for: control.id }, label);
  if (control.getAttribute('type') === 'checkbox') title.prepend(control, ' ');
  return element('div', { class: 'field' }, title, !title.contains(control) && control, small);
}

export function menu(name: string, choices: [value: string, text: string][], chosen?: string): HTMLSelectElement {
  const options = choices.map(([value, text]) => element('option', { value, selected: value === chosen }, text));
  return element('select', { name }, ...options);
}

/** The control for an option, as its schema describes it. Left empty, it leaves the option to the server. */
export function optionField(option: OptionDescription, saved: URLSearchParams): HTMLElement {
  const { key: name, type, choices, minimum: min, maximum: max } = option;
  const value = saved.get(name) ?? String(option.default ?? '');
  let control: HTMLElement;
  if (choices) {
    const named = choices.map((choice): [string, string] => [choice, choice]);
    control = menu(name, option.default === undefined ? [['', 'default'], ...named] : named, value);
  } else if (type === 'boolean') {
    control = element('input', { name, type: 'checkbox', value: 'true', checked: value === 'true' });
  } else if (type === 'integer' || type === 'number') {
    control = element('input', { name, value, type: 'number', min, max, step: type === 'integer' ? 1 : 'any' });
  } else control = element('input', { name, value, type: 'text', spellcheck: 'false', autocomplete: 'off' });
  return field(labelOf(name), control, option.description);
}

/** The values that are set inside `places`, as a query. */
export function valuesIn(...places: HTMLElement[]): URLSearchParams {
  const values = new URLSearchParams();
  for (const control of places.flatMap((place) => [...place.querySelectorAll<HTMLInputElement>('[name]:enabled')])) {
    const isUnticked = ['checkbox', 'radio'].includes(control.type) && !control.checked;
    if (isUnticked || control.value === '') continue;
    const before = values.get(control.name);
    values.set(control.name, before === null ? control.value : `${before},${control.value}`);
  }
  return values;
}
