import * as v from 'valibot';
import { INPUT_FORMATS } from '../../formats/detect.js';
import type { Source } from '../../formats/source.js';
import type { Search } from '../../search/search.js';
import { type ExtractionOptions, extractionOptions } from './extraction-options.js';
import { choice, integer, names, text } from './option.js';

/** How to read a file, for where detection cannot tell. */
export const tableOptions = {
  inputFormat: v.optional(
    choice(
      { description: 'The format of the input. By default it is detected from the content.' },
      INPUT_FORMATS.map(({ name }) => name),
    ),
  ),
  delimiter: v.optional(
    text({ description: 'What separates cells: tab, comma, semicolon, pipe, space or one character.', value: 'CHAR' }),
  ),
  header: v.optional(choice({ description: 'Whether the first row names the columns.' }, ['auto', 'yes', 'no'])),
  skipLines: v.optional(integer({ description: 'Lines or worksheet rows to skip before the table.' }, 0)),
  encoding: v.optional(
    text({ description: 'The code page of text that is not Unicode, such as windows-1250.', value: 'NAME' }),
  ),
  worksheet: v.optional(text({ description: 'The worksheet of an xlsx file, by name or number.', value: 'NAME' })),
  qualityEncoding: v.optional(
    choice({ description: 'How FASTQ qualities are written. By default it is detected from their range.' }, [
      'phred33',
      'phred64',
      'solexa',
    ]),
  ),
  tags: v.optional(
    names({ description: 'SAM tags to read as columns even if the first records lack them.', value: 'TAG,...' }),
  ),
};

const columnOptions = {
  column: v.optional(
    text({ description: 'The column of sequences, by name or number. By default, the one with DNA.', value: 'NAME' }),
  ),
  countColumn: v.optional(
    text({ description: 'The column of counts, by name or number, or "none" to count each row once.', value: 'NAME' }),
  ),
  groupBy: v.optional(
    names({ description: 'Columns whose values keep sequences apart, such as a cell or a sample.', value: 'NAME,...' }),
  ),
  decimalMark: v.optional(
    choice({ description: 'The decimal mark, for counts such as 1.000 that read two ways.' }, ['point', 'comma']),
  ),
  ...tableOptions,
};

/** The options of every operation that reads sequences. */
export const inputOptions = { ...columnOptions, ...extractionOptions };

/** The sources of `extractionInputs`, and the search that corrects reads against them. */
export interface Lists {
  whitelist: Source[];
  samples: Source[];
  search: Search;
}

export type InputOptions = v.InferOutput<v.ObjectSchema<typeof columnOptions, undefined>> &
  ExtractionOptions & { lists?: Lists };
