import type { RecordBatch } from 'apache-arrow';
import { HamtileError } from '../../../errors.js';
import { utf8DataFromStrings } from '../../../formats/columns/text-column.js';
import type { StartedTable } from '../../../formats/read-tables.js';
import { type AlignmentBatch, tagKey } from '../../../formats/reads/alignment-table.js';
import type { BamAlignments } from '../../../formats/reads/bam-records.js';
import { spanText } from '../../../formats/reads/spans.js';
import { textSchema } from '../../../formats/table.js';
import { BATCH_ROWS, recordBatch } from '../../../operations/results/result-columns.js';
import { reverseComplement } from '../../../reads/bases.js';
import type { DraftFiles } from '../../folder/files.js';
import type { Libraries } from '../libraries.js';
import type { Settings } from '../settings.js';
import { refuse } from './open-table.js';

export const TAG_READS_FILE = 'reads.arrows';
const SCHEMA = textSchema(['cell', 'umi', 'tag', 'library']);
const TEXT_TYPE = 'Z'.charCodeAt(0);

export type ReadSettings = Pick<Settings, 'strand' | 'cell' | 'umi'>;

/** Writes a row for each read with a motif: the leftmost match of the first library in `names` that has one. */
export async function extractTags(
  table: StartedTable,
  libraries: Libraries,
  names: string[],
  settings: ReadSettings,
  files: DraftFiles,
): Promise<{ withoutMotif: number }> {
  const missing = names.find((name) => !libraries.patterns.has(name));
  if (missing) throw new HamtileError('usage', `The library ${missing} has no motif. Give --motif ${missing}=MOTIF.`);
  const matchers = names.map((name) => libraries.matcher(name));
  const flips = { forward: [false], reverse: [true], both: [false, true] }[settings.strand];
  const [cellKey, umiKey] = [tagKey(settings.cell), tagKey(settings.umi)];
  const columns: string[][] = [[], [], [], []];
  const [cells, umis, tags, libraryNames] = columns;
  const seen = { cell: false, umi: false };
  let reads = 0;

  const search = (records: BamAlignments): void => {
    const { bytes, starts, ends } = records.text('sequence');
    for (let row = 0; row < records.size; row++) {
      let found = -1;
      for (let pass = 0; pass < flips.length && found < 0; pass++) {
        if (flips[pass]) reverseComplement(bytes, starts[row], ends[row]);
        for (let at = 0; at < matchers.length && found < 0; at++) {
          if (matchers[at].match(bytes, starts[row], ends[row]) >= 0) found = at;
        }
      }
      if (found < 0) continue;
      const [start, end] = matchers[found].captures;
      tags.push(spanText({ bytes, starts: Int32Array.of(start), ends: Int32Array.of(end) }, 0));
      libraryNames.push(names[found]);
      cells.push(tagText(records, row, cellKey));
      umis.push(tagText(records, row, umiKey));
      seen.cell ||= cells.at(-1) !== '';
      seen.umi ||= umis.at(-1) !== '';
    }
  };
  const flush = (): RecordBatch =>
    recordBatch(
      SCHEMA,
      columns.map((column) => utf8DataFromStrings(column.splice(0))),
    );
  async function* batches(): AsyncGenerator<RecordBatch> {
    for await (const batch of table.batches as AsyncIterable<AlignmentBatch>) {
      reads += batch.size;
      search(batch.asBam());
      if (tags.length >= BATCH_ROWS) yield flush();
    }
    if (tags.length > 0) yield flush();
  }
  const rows = await files.writeTable(TAG_READS_FILE, { schema: SCHEMA, batches: batches() });
  for (const field of ['cell', 'umi'] as const) {
    if (rows > 0 && !seen[field]) {
      refuse(table.name, `no read with a motif has the tag ${settings[field]}. Name the right one with --${field}.`);
    }
  }
  return { withoutMotif: reads - rows };
}

/** Looks at one record only, since few have a motif. STARsolo writes `-` for a barcode that it rejects. */
function tagText(alignments: BamAlignments, row: number, key: number): string {
  const at = alignments.findTag(row, key);
  if (at < 0) return '';
  const { bytes } = alignments.records;
  const text =
    bytes[at + 2] === TEXT_TYPE
      ? String.fromCharCode(...bytes.subarray(at + 3, Math.min(at + 1024, bytes.indexOf(0, at + 3))))
      : refuse(alignments.place(row), 'its cell or UMI is not stored as text. Check --cell and --umi.');
  return text === '-' ? '' : text;
}
