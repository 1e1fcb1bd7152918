import * as v from 'valibot';
import { describeOptions } from '../../src/operations/options/describe-options.js';
import { resourceOptions } from '../../src/operations/options/engine-options.js';
import { extractionOptions } from '../../src/operations/options/extraction-options.js';
import { tableOptions } from '../../src/operations/options/input-options.js';

/** Sets of options that many commands have, and that the records list once. */
export const SHARED_OPTIONS = [
  { type: 'FormatOptions', heading: 'Options for input formats', entries: tableOptions },
  { type: 'ReadOptions', heading: 'Options for reads', entries: extractionOptions },
  { type: 'ResourceOptions', heading: 'Options for the device', entries: resourceOptions },
].map(({ entries, ...names }) => ({ ...names, options: describeOptions(v.strictObject(entries)) }));

/** The shared sets that `options` hold whole and unchanged, and the rest. */
export function splitShared(options) {
  const holds = (list, option) => list.some((other) => JSON.stringify(other) === JSON.stringify(option));
  const shared = SHARED_OPTIONS.filter((set) => set.options.every((option) => holds(options, option)));
  return { shared, own: options.filter((option) => !shared.some((set) => holds(set.options, option))) };
}
