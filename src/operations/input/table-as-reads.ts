import { toText } from '../../formats/columns/cast.js';
import type { StartedTable } from '../../formats/read-tables.js';
import { holdsReads } from '../../formats/reads/formats.js';
import { isReadBatch, once, type ReadBatch } from '../../formats/reads/read-batch.js';
import { constantSpans, type Spans, spansOf } from '../../formats/reads/spans.js';
import { checkQualityLengths } from '../../formats/reads/tab-records.js';
import type { Layout } from '../../reads/columns.js';
import type { InputOptions } from '../options/input-options.js';
import { chooseColumns } from './choose-columns.js';
import { trimText } from './clean-sequences.js';
import { decimalMarkOf, readCounts } from './read-counts.js';

export interface TableReads extends Omit<Layout, 'fields' | 'templates'> {
  batches: AsyncIterable<ReadBatch>;
}

/** Any table as reads. Those of other formats than the sequencers' are in the column that `options` leads to. */
export function asReads(table: StartedTable, options: InputOptions, warnings: string[]): TableReads {
  const names = table.schema.fields.map(({ name }) => name);
  const isNative = holdsReads(table.findings) || names.length === 0;
  const chosen = isNative
    ? { sequence: names.indexOf('sequence'), count: options.countColumn === 'none' ? -1 : names.indexOf('count') }
    : chooseColumns(table, table.firstBatch, { ...options, groupBy: [] }, warnings);
  const [name, description, quality] = ['name', 'description', 'quality'].map((wanted) => names.indexOf(wanted));
  const { sequence } = chosen;
  const count = chosen.count ?? -1;
  const hasQualities = quality >= 0 && names[sequence] === 'sequence';
  const own = [sequence, count, name, isNative ? description : -1, hasQualities ? quality : -1];

  async function* batches(): AsyncGenerator<ReadBatch> {
    for await (const batch of table.batches) {
      if (isReadBatch(batch)) {
        yield count < 0 ? { ...batch, counts: null } : batch;
        continue;
      }
      const bases = trimText(toText(batch.column(sequence)));
      const sequences = spansOf(bases);
      const qualities = (): Spans | null => {
        if (!hasQualities) return null;
        const spans = spansOf(toText(batch.column(quality)));
        checkQualityLengths(sequences, spans, true, batch.place);
        return spans;
      };
      yield {
        size: batch.size,
        place: batch.place,
        column: (index) => batch.column(index),
        headers: name < 0 ? constantSpans('', batch.size) : spansOf(toText(batch.column(name))),
        sequences: () => sequences,
        qualities: once(qualities),
        counts: count < 0 ? null : readCounts(batch.column(count), bases, decimalMarkOf(table, options), batch.place),
        flags: null,
      };
    }
  }
  return {
    batches: batches(),
    // A table's names are passed on as they are, since white space does not end them.
    headers: isNative ? names.filter((_, index) => index === name || index === description) : [],
    hasQualities,
    hasCounts: count >= 0,
    others: names.flatMap((column, index) =>
      own.includes(index) && (isNative || index !== name) ? [] : { name: column, index },
    ),
  };
}
