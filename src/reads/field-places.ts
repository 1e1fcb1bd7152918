import { HamtileError } from '../errors.js';
import type { FieldPlaces } from '../formats/reads/fields-in-headers.js';
import { TAG_NAME } from '../formats/reads/formats.js';

const USUAL_TAGS = new Map([
  ['sample', 'BC'],
  ['cell', 'CB'],
  ['umi', 'RX'],
  ['barcode', 'XB'],
]);

/** Where headers hold the fields. In a name the cell and the UMI come last, which is where UMI-tools looks for them. */
export function placeFields(fields: string[], where: 'name' | 'tags', givenTags: string[]): FieldPlaces {
  const tags = new Map(USUAL_TAGS);
  for (const given of givenTags) {
    const [field, tag = ''] = given.split('=');
    if (where !== 'tags' || !fields.includes(field) || !TAG_NAME.test(tag)) {
      const form = `one of the fields (${fields.join(', ')}), "=" and a tag of two characters`;
      throw new HamtileError('usage', `--field-tags "${given}": give --fields-in tags, and ${form}.`);
    }
    tags.set(field, tag);
  }
  const lateness = (field: string): number => ['cell', 'umi'].indexOf(field);
  if (where === 'name') return fields.toSorted((a, b) => lateness(a) - lateness(b)).map((field) => ({ field }));
  return fields.map((field, index) => {
    const tag = tags.get(field);
    if (tag && !fields.slice(0, index).some((other) => tags.get(other) === tag)) return { field, tag };
    throw new HamtileError(
      'usage',
      `The field "${field}" needs a tag of its own. Give one, as in --field-tags ${field}=XA.`,
    );
  });
}
