import * as v from 'valibot';
import { HamtileError } from '../../errors.js';
import type { OtherInput } from '../engine/read-distinct.js';
import type { Inputs, Operation } from '../operation.js';
import { text } from './option.js';

export const againstInput: Operation['extraInputs'] = {
  against: { description: 'Compare the input with these sequences, not with itself.', required: false },
};

export const againstOptions = {
  againstColumn: v.optional(text({ description: 'The column of sequences in the --against file.', value: 'NAME' })),
};

export function againstOf({ against }: Inputs, options: { againstColumn?: string }): OtherInput | undefined {
  if (options.againstColumn !== undefined && !against?.length) {
    throw new HamtileError('usage', '--against-column adjusts --against, which is not given. Add it.');
  }
  return against?.length ? { sources: against, column: options.againstColumn, flag: '--against-column' } : undefined;
}
