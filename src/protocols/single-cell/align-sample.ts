import { mkdir, rm } from 'node:fs/promises';
import { alignReads } from '../../alignments/aligners.js';
import { HamtileError } from '../../errors.js';
import { editRecords } from '../../formats/bam/edit-records.js';
import { readAlignments } from '../../formats/bam/read-alignments.js';
import { writeBam } from '../../formats/bam/write-bam.js';
import { toText } from '../../formats/columns/cast.js';
import { compress } from '../../formats/compression/compress.js';
import { rowRange } from '../../formats/reads/read-batch.js';
import { constantSpans, joinSpans, pickSpans, type Spans, spansOf } from '../../formats/reads/spans.js';
import { openInput } from '../../operations/input/open-input.js';
import { type CycleFigures, CycleTally } from '../../reads/cycles.js';
import { emptySummary, recordDropped, type Summary } from '../../summary.js';
import type { Step } from '../folder/step.js';
import type { Run } from '../run.js';
import { labelledNames, splitLabelledNames } from './labelled-names.js';
import type { Layout } from './presets.js';
import type { Sample } from './samples.js';
import type { Settings } from './settings.js';

export const ALIGNED_FILE = 'aligned.bam';
const READS_FILE = 'reads.fastq.gz';
/** No aligner places a shorter read. */
const SHORTEST_CDNA = 16;

export interface Extracted extends Pick<Summary, 'rows' | 'dropped'> {
  hasUmis: boolean;
  cycles: Record<string, CycleFigures>;
}

/**
 * Aligns every read that has a barcode, with the barcode and UMI as sequenced in its tags. Nothing here depends on the
 * list or the annotation, so changing those aligns nothing again.
 */
export function alignSample(
  run: Run,
  sample: Sample,
  layout: Layout,
  settings: Settings,
  index: string,
): Promise<Step<Extracted>> {
  const { aligner, minQuality, truncate, mates, ignoreReadNames } = settings;
  const options = {
    ...layout,
    strandedness: undefined,
    truncate,
    mates,
    ignoreReadNames,
    minQuality: minQuality || undefined,
  };
  return run.step(`align-${sample.folder}`, [sample.sources, run.inputs.genome, aligner, options], async (files) => {
    const summary = emptySummary('extract');
    run.note(summary);
    const cycles = new CycleTally();
    const keepReads = layout.cdnaRead === undefined ? undefined : [layout.cdnaRead];
    const reading = { ...options, truncate: undefined, keepReads, fieldQualities: true, observe: cycles.add };
    const { first, tables, fields } = await openInput(sample.sources, reading, summary, run.context);
    const columns: string[] = first.schema.fields.map(({ name }) => name);
    const mate = columns.flatMap((name) => /^sequence(\d*)$/.exec(name)?.[1] ?? []).at(-1);
    if (!fields.includes('cell') || mate === undefined) {
      await first.close();
      const lack = mate === undefined ? 'no cDNA. Mark it with T' : 'no cell barcode. Mark it with C, or (?P<cell>...)';
      throw new HamtileError('usage', `The read structure or pattern leaves ${lack}.`);
    }
    let written = 0;
    async function* fastq(): AsyncGenerator<Uint8Array> {
      for await (const table of tables) {
        for await (const batch of table.batches) {
          const text = (name: string): Spans => {
            const column = table.schema.names.indexOf(name);
            return column < 0 ? constantSpans('', batch.size) : spansOf(toText(batch.column(column)));
          };
          const labels = ['cell', 'cell_quality', 'umi', 'umi_quality'].map(text);
          const { bytes, count } = fastqRecords(
            labelledNames(labels, text('name')),
            text(`sequence${mate}`),
            text(`quality${mate}`),
            truncate,
          );
          recordDropped(summary, 'tooShort', batch.size - count, batch.size - count);
          summary.rows += batch.size;
          written += count;
          yield bytes;
        }
      }
    }
    await files.writeFile(READS_FILE, compress(fastq(), 'gzip'));
    if (written === 0) {
      const reasons = Object.entries(summary.dropped).map(([reason, { rows }]) => `, ${rows} ${reason}`);
      const way = 'Check --preset or --read-structure, and the order of the mates';
      throw new HamtileError(
        'input',
        `${sample.sources[0].name}: no read is left to align (${summary.rows} read${reasons.join('')}). ${way}.`,
      );
    }
    await mkdir(files.path('scratch'));
    const output = alignReads(
      { name: aligner, threads: run.resources.threads },
      index,
      files.path(READS_FILE),
      files.path('scratch'),
      run.context,
    );
    const { header, batches } = await readAlignments(output, emptySummary('align'), { signal: run.context.signal });
    async function* records(): AsyncGenerator<Uint8Array> {
      for await (const batch of batches) yield editRecords(batch.records, splitLabelledNames(batch.text('name')));
    }
    await files.writeFile(ALIGNED_FILE, writeBam(header, records()));
    for (const name of [READS_FILE, 'scratch']) await rm(files.path(name), { recursive: true });
    return { rows: summary.rows, dropped: summary.dropped, hasUmis: fields.includes('umi'), cycles: cycles.figures() };
  });
}

/** Reads without qualities, as from FASTA, get the same one for every base. */
function fastqRecords(
  names: Spans,
  bases: Spans,
  qualities: Spans,
  truncate = Infinity,
): { bytes: Uint8Array; count: number } {
  const size = names.starts.length;
  const rows = rowRange(0, size).filter((row) => bases.ends[row] - bases.starts[row] >= SHORTEST_CDNA);
  const lengths = new Int32Array(size).map((_, row) => Math.min(truncate, bases.ends[row] - bases.starts[row]));
  const cut = (spans: Spans): Spans => ({ ...spans, ends: spans.starts.map((start, row) => start + lengths[row]) });
  const hasQualities = rows.every((row) => qualities.ends[row] - qualities.starts[row] >= lengths[row]);
  const scores = hasQualities ? qualities : constantSpans('I'.repeat(lengths.reduce((a, b) => Math.max(a, b))), size);
  const fixed = (text: string): Spans => constantSpans(text, size);
  const parts = [fixed('@'), names, fixed('\n'), cut(bases), fixed('\n+\n'), cut(scores), fixed('\n')];
  return { bytes: joinSpans(parts.map((part) => pickSpans(part, rows))).bytes, count: rows.length };
}
