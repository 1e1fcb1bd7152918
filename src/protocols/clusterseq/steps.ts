import { appendFile } from 'node:fs/promises';
import { type Data, type RecordBatch, Schema } from 'apache-arrow';
import { HamtileError } from '../../errors.js';
import { toText } from '../../formats/columns/cast.js';
import { textAt } from '../../formats/columns/text-column.js';
import { count } from '../../operations/count.js';
import { extract } from '../../operations/extract.js';
import { NEARLY_ALL_DROPPED } from '../../operations/input/read-input.js';
import { recordBatch, textField } from '../../operations/results/result-columns.js';
import type { CycleFigures } from '../../reads/cycles.js';
import { parseRange } from '../../reads/flanks.js';
import { MAX_LENGTH } from '../../sequences/packed.js';
import { droppedBy, type ReadFates } from '../bulk/read-fates.js';
import { type DraftFiles, explainingOutput } from '../folder/files.js';
import type { Step } from '../folder/step.js';
import type { Run } from '../run.js';
import { asSource } from '../tables.js';
import type { Settings } from './settings.js';
import type { Library } from './taglist.js';

export const COUNTS_FILE = 'counts.arrows';
const READS_FILE = 'reads.arrows';
const READ_COLUMNS = ['tag', 'sequence', 'quality'];
const NO_MARKERS =
  'nearly all reads lack the markers. A read must be its tag, --left-flank, the barcode and --right-flank, in that order. Check them and --between.';

export type SplitFigures = Omit<ReadFates, 'name'> & { cycles?: CycleFigures };

/** The barcode stands outside every group, so it is what is left of the read, and keeps its qualities. */
function readPattern(tags: string[], { leftFlank = '', rightFlank = '', between = '1-' }: Settings): string {
  const byLength = tags.toSorted((a, b) => b.length - a.length);
  const [longest, shortest] = [byLength[0].length, byLength[tags.length - 1].length];
  const tag = longest === shortest ? `.{${longest}}` : `${byLength.join('|')}|.{${shortest},${longest}}`;
  const [least, most] = parseRange(between);
  if (least > MAX_LENGTH)
    throw new HamtileError('usage', `--between ${between}: a barcode has at most ${MAX_LENGTH} bases. Lower it.`);
  const barcode = `.{${least},${most > MAX_LENGTH ? '' : most}}`;
  return `^(?P<tag>${tag})${leftFlank && `(?P<discard_1>${leftFlank})`}${barcode}(?P<discard_2>${rightFlank}.*)`;
}

/** Cuts each read into its tag and its barcode. No threshold plays a part yet. */
export function splitStep(run: Run, library: Library, stem: string, settings: Settings): Promise<Step<SplitFigures>> {
  const { subsample, seed, qualityEncoding } = settings;
  const options = {
    pattern: readPattern(library.tags, settings),
    qualityEncoding,
    ...(subsample < 1 && { subsample, seed }),
  };
  return run.step(`split-${stem}`, [library.sources, options], async (files) => {
    const split = await run.operate(extract, library.sources, { ...options, keepReads: ['R1'] });
    const schema = new Schema(READ_COLUMNS.map((name) => textField(name, true)));
    async function* batches(): AsyncGenerator<RecordBatch> {
      for await (const batch of split.batches) {
        if (!batch.schema.names.includes('quality') || batch.schema.names.includes('count')) {
          throw new HamtileError(
            'input',
            `${library.sources[0].name}: each read needs its own qualities. Give the raw FASTQ files.`,
          );
        }
        yield recordBatch(schema, readColumns(batch));
      }
    }
    await files.writeTable(READS_FILE, { schema, batches: batches() });
    // The advice on patterns does not fit: the user gave markers.
    split.summary.warnings = split.summary.warnings.map((warning) =>
      warning.startsWith(NEARLY_ALL_DROPPED) ? `${library.sources[0].name}: ${NO_MARKERS}` : warning,
    );
    const { noPatternMatch: noFlanks = 0, ...others } = droppedBy(split.summary);
    return { reads: split.summary.count, dropped: { ...others, noFlanks }, cycles: split.summary.cycles.R1 };
  });
}

/** Masks and filters the barcodes, lists the reads of each tag in `TAG.txt`, and counts them by tag and barcode. */
export function maskStep(
  run: Run,
  split: Step,
  { tags }: Library,
  stem: string,
  { maskQuality, maxN }: Settings,
): Promise<Step<ReadFates['dropped']>> {
  return run.step(`mask-${stem}`, [split, tags, maskQuality, maxN], async (files) => {
    const columns = { column: 'sequence', countColumn: 'none' };
    const options = { ...columns, maskQuality, maxN };
    const masked = await run.operate(extract, [split.source(READS_FILE)], options);
    for (const tag of tags) await files.writeFile(`${tag}.txt`, '');
    async function* batches(): AsyncGenerator<RecordBatch> {
      for await (const batch of masked.batches) {
        await listReads(files, batch, tags);
        yield batch;
      }
    }
    const listed = asSource(stem, { schema: masked.schema, batches: batches() });
    const grouping = { groupBy: ['tag'], feature: 'sequence', umi: 'none', countColumn: 'none' };
    const counted = await run.operate(count, [listed], grouping);
    await files.writeTable(COUNTS_FILE, counted);
    return droppedBy(masked.summary, counted.summary);
  });
}

async function listReads(files: DraftFiles, batch: RecordBatch, tags: string[]): Promise<void> {
  const [tag, sequence, quality] = readColumns(batch).map((column) => toText(column));
  const lines = new Map(tags.map((one): [string, string[]] => [one, []]));
  for (let row = 0; row < batch.numRows; row++) {
    lines.get(textAt(tag, row))?.push(`${textAt(sequence, row)}\t${textAt(quality, row)}\n`);
  }
  for (const [one, own] of lines) {
    const path = files.path(`${one}.txt`);
    if (own.length > 0) await explainingOutput(path, () => appendFile(path, own.join('')));
  }
}

function readColumns(batch: RecordBatch): Data[] {
  return READ_COLUMNS.map((name) => batch.data.children[batch.schema.names.indexOf(name)]);
}
