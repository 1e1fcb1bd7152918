import * as v from 'valibot';
import { HamtileError } from '../../errors.js';
import type { Source } from '../../formats/source.js';
import { Faults } from '../faults.js';
import { parseJson } from '../settings/config-file.js';
import { wholeText } from '../whole-bytes.js';

const MAX_BYTES = 256e6;

/** The one file of a flag, checked against its schema. `what` is what it should be, such as `an allele bank`. */
export async function readJsonFile<Schema extends v.GenericSchema>(
  [source, extra]: Source[],
  schema: Schema,
  what: string,
  page: string,
): Promise<v.InferOutput<Schema>> {
  if (extra) throw new HamtileError('usage', `${extra.name}: a run takes only one file as ${what}. Name that file.`);
  const text = 'chunks' in source ? await wholeText(source, MAX_BYTES, what) : '';
  if (!/^\s*\{/.test(text)) {
    throw new HamtileError('input', `${source.name}: ${what} is a JSON object. Check that it is the right file.`);
  }
  const parsed = v.safeParse(schema, parseJson(source.name, text));
  if (parsed.success) return parsed.output;
  // In a file of another format, every other fault would mislead.
  const ofFormat = parsed.issues.filter((issue) => v.getDotPath(issue) === 'format');
  const faults = new Faults();
  for (const { path = [], type, expected, input, message } of ofFormat.length > 0 ? ofFormat : parsed.issues) {
    const key = path.map(({ key }) => (typeof key === 'number' ? `entry ${key + 1}` : JSON.stringify(key))).join(' ');
    const cause = expected === 'never' ? 'is not a known key' : type.endsWith('object') ? 'must be an object' : message;
    faults.add(source.name, `${key} ${input === undefined ? 'is missing' : cause}. ${page} describes ${what}.`);
  }
  faults.throwIfAny();
  return parsed.output;
}
