import { holdsReads } from '../../formats/reads/formats.js';
import type { Source } from '../../formats/source.js';
import type { InputSummary, Summary } from '../../summary.js';
import { flagOf } from './describe-options.js';
import type { InputOptions } from './input-options.js';

type Test = (input: InputSummary) => boolean;

const isOneOf =
  (...formats: string[]): Test =>
  ({ format }) =>
    formats.includes(format);
const isTextTable = isOneOf('list', 'uniq', 'tsv', 'csv', 'text', 'delimited');
const hasLayout: Test = (input) => isTextTable(input) || input.format === 'xlsx';

/** The options that only some inputs have a use for: a test of an input, and what such inputs are called. */
const USERS: Partial<Record<keyof InputOptions, [Test, string]>> = {
  delimiter: [isTextTable, 'a text table'],
  header: [hasLayout, 'a text table or a workbook'],
  skipLines: [hasLayout, 'a text table or a workbook'],
  encoding: [(input) => !isOneOf('arrow', 'parquet', 'xlsx', 'bam')(input), 'text'],
  worksheet: [isOneOf('xlsx'), 'a workbook'],
  qualityEncoding: [isOneOf('fastq', 'qseq'), 'FASTQ or qseq'],
  tags: [isOneOf('sam', 'bam'), 'SAM or BAM'],
  decimalMark: [(input) => !holdsReads(input) && input.countColumn !== null, 'a table with counts'],
  mates: [holdsReads, 'a file of reads'],
  ignoreReadNames: [holdsReads, 'a file of reads'],
};

export const UNUSED_RATIO = 'only the method directional uses it';

/** `key` is that of an option that was set, and `reason` says why it changes nothing. */
export function noEffect(key: string, reason: string): string {
  return `${flagOf(key)} has no effect: ${reason}.`;
}

export function warnOfNoEffect({ warnings }: Pick<Summary, 'warnings'>, key: string, reason: string): void {
  warnings.push(noEffect(key, reason));
}

/** Passes the tables of `sources` on, and then warns of each option that none of them had a use for. */
export async function* warningOfUnused<Table>(
  tables: AsyncIterable<Table>,
  sources: Source[],
  options: InputOptions,
  summary: Summary,
): AsyncGenerator<Table> {
  yield* tables;
  const names = new Set(sources.map(({ name }) => name));
  const inputs = summary.inputs.filter(({ name }) => names.has(name));
  for (const [key, [uses, noun]] of Object.entries(USERS)) {
    const value = options[key as keyof InputOptions];
    const isSet = value !== undefined && value !== false && value !== 'auto';
    if (isSet && !inputs.some(uses)) warnOfNoEffect(summary, key, `no input is ${noun}`);
  }
}
