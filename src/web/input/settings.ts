import type { OptionDescription } from '../../operations/options/describe-options.js';
import type { PageSchema } from '../../server/routes/page.js';
import { byId, element, fill } from '../dom.js';
import { field, optionField, valuesIn } from './fields.js';

const ADVICE: Record<string, string> = {
  components: 'Joins all neighbours, and theirs in turn. Good for long random barcodes, which lie far apart.',
  directional: 'Joins a sequence only to a much commoner neighbour. Good for UMIs, grouped by cell or gene.',
  greedy: 'The commonest sequence takes its direct neighbours. No member ends up beyond the distance.',
  adjacency: 'Splits each network among the commonest sequences that cover it. Use it to match UMI-tools.',
  likelihood:
    'Learns error rates from your counts, and joins only what they explain. Good for short or very many barcodes.',
};

const MAIN = ['distance', 'metric'];
/** These have controls of their own. */
const ELSEWHERE = ['method', 'ratio', 'view', 'column', 'countColumn', 'groupBy'];

/** What is cut out of reads is not among the file's columns, so it is typed. Each of these stands in for an option. */
const CUT_CHOICES = [
  { name: 'cutColumn', key: 'column', label: 'Field to cluster', hint: 'Such as umi. By default, the barcode.' },
  { name: 'cutGroups', key: 'groupBy', label: 'Fields to group by', hint: 'Such as cell or sample, with commas.' },
];

/** The operation's options, as the form has them. */
export function chosenOptions(): URLSearchParams {
  const values = valuesIn(byId('choices'));
  for (const { name, key } of CUT_CHOICES) {
    const typed = values.get(name);
    values.delete(name);
    if (typed) values.set(key, key === 'groupBy' && values.has(key) ? `${values.get(key)},${typed}` : typed);
  }
  return values;
}

/** Draws a control for every option of the operation, set as in `saved`. */
export function showSettings({ options, readingKeys, extractionKeys }: PageSchema, saved: URLSearchParams): void {
  const fieldsOf = (keys: string[]): HTMLElement[] =>
    options.filter(({ key }) => keys.includes(key)).map((option) => optionField(option, saved));
  const placed = [...MAIN, ...ELSEWHERE, ...readingKeys, ...extractionKeys];
  fill(byId('main-options'), ...fieldsOf(MAIN));
  fill(byId('reading-options'), ...fieldsOf(readingKeys));
  fill(byId('extraction-options'), ...fieldsOf(extractionKeys), ...fieldsOfCuts(saved));
  fill(byId('more-options'), ...fieldsOf(options.map(({ key }) => key).filter((key) => !placed.includes(key))));

  const methods = element('fieldset', { class: 'methods' }, element('legend', {}, 'Method'));
  methods.append(...options.filter(({ key }) => key === 'method').flatMap((option) => methodChoices(option, saved)));
  const ratio = element('fieldset', { class: 'fields' }, ...fieldsOf(['ratio']));
  const offerRatio = (): void => {
    ratio.disabled = !methods.querySelector('[value=directional]:checked');
    ratio.hidden = ratio.disabled;
  };
  methods.addEventListener('change', offerRatio);
  offerRatio();
  fill(byId('method-options'), methods, ratio);
}

function fieldsOfCuts(saved: URLSearchParams): HTMLElement[] {
  return CUT_CHOICES.map(({ name, label, hint }) =>
    field(label, element('input', { name, type: 'text', value: saved.get(name) ?? '' }), hint),
  );
}

function methodChoices(option: OptionDescription, saved: URLSearchParams): HTMLElement[] {
  const chosen = saved.get(option.key) ?? option.default;
  return (option.choices ?? []).map((value) => {
    const id = `method-${value}`;
    const names = { 'aria-labelledby': id, 'aria-describedby': `${id}-advice` };
    return element(
      'label',
      { class: 'method' },
      element('input', { type: 'radio', name: option.key, value, checked: value === chosen, ...names }),
      element('span', { id }, value),
      element('small', { id: `${id}-advice` }, ADVICE[value]),
    );
  });
}
