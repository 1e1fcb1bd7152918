import * as v from 'valibot';
import { OUTPUT_FORMATS, type OutputFormatName } from '../../formats/write-table.js';
import { choice, text, toggle } from '../../operations/options/option.js';

/** The flags that every operation has on the command line. */
export const RUN_OPTIONS = v.strictObject({
  output: v.optional(
    text({
      description: 'Write the result here, not to standard output. The name gives the format and the compression.',
      short: 'o',
      value: 'FILE',
    }),
  ),
  format: v.optional(
    choice(
      { description: "The result's format, where it is not TSV or what the name says." },
      Object.keys(OUTPUT_FORMATS) as OutputFormatName[],
    ),
  ),
  summary: v.optional(text({ description: "Write the run's summary as JSON.", value: 'FILE' })),
  server: v.optional(
    text({ description: 'Run as a job on this hamtile server. HAMTILE_TOKEN gives the token.', value: 'URL' }),
  ),
  quiet: toggle({ description: 'Print only warnings and errors.', short: 'q' }),
});

export function pick(values: Record<string, unknown>, keys: object): Record<string, unknown> {
  return Object.fromEntries(Object.entries(values).filter(([key, value]) => key in keys && value !== undefined));
}
