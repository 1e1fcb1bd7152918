import { mkdir, rm } from 'node:fs/promises';
import type { Aligner } from '../../alignments/aligners.js';
import { alignReads } from '../../alignments/aligners.js';
import { inTag } from '../../alignments/labels.js';
import { HamtileError } from '../../errors.js';
import { editRecords, pickRecords } from '../../formats/bam/edit-records.js';
import { readAlignments } from '../../formats/bam/read-alignments.js';
import { type TaggedReads, unmappedRecords } from '../../formats/bam/unmapped-records.js';
import { encodeHeader, writeBam } from '../../formats/bam/write-bam.js';
import { readTable } from '../../formats/read-table.js';
import { FLAG, isReadBatch } from '../../formats/reads/read-batch.js';
import type { Summary } from '../../summary.js';
import { emptySummary } from '../../summary.js';
import { notReads } from '../cells/holds-alignments.js';
import type { Step } from '../folder/step.js';
import type { Run } from '../run.js';
import type { KitSigns } from './kit-signs.js';
import { labelAligned } from './label-aligned.js';
import type { Plan } from './plan.js';
import type { Library } from './presets.js';
import { SubreadFinder, taggedFastq } from './subread-records.js';

export const LABELLED_FILE = 'labelled.bam';

export type Labelled = SubreadFinder['figures'] & { hasUmis: boolean; signs?: KitSigns };

export function alignerOf({ unspliced, strandedness }: Library): Aligner {
  // -y passes on the tags, and -uf says that the reads lie as their transcripts do.
  const words = ['-y', ...(unspliced || strandedness === 'none' ? [] : ['-uf'])];
  return { name: 'minimap2', preset: unspliced ? 'map-ont' : 'splice', words };
}

/**
 * Makes a BAM file of a sample's subreads, with their barcodes and UMIs as sequenced. It is aligned if there is an index
 * or the input was. Nothing here depends on the list, the annotation or a threshold of cells.
 */
export function labelSample(run: Run, plan: Plan, index: string | undefined): Promise<Step<Labelled>> {
  const { sample, settings, layout, genome } = plan;
  const { adapters, adapterErrorRate, readStructure, pattern, strandedness, minReadQuality } = settings;
  const needs = [
    sample.sources,
    genome,
    alignerOf(settings),
    adapters,
    adapterErrorRate,
    readStructure,
    pattern,
    strandedness,
    minReadQuality,
  ];
  return run.step(`subreads-${sample.folder}`, needs, async (files) => {
    const summary = emptySummary('extract');
    run.note(summary);
    const finder = layout && new SubreadFinder(layout, minReadQuality);
    const figures = { reads: 0, fusedReads: 0, lowQuality: 0, unalignedSubreads: 0, hasUmis: false };
    await mkdir(files.path('scratch'));
    const bam =
      sample.isAligned || !finder
        ? fromAlignments(run, plan, finder, figures, summary)
        : fromReads(run, plan, finder, index, files.path('scratch'), summary);
    await files.writeFile(LABELLED_FILE, bam);
    await rm(files.path('scratch'), { recursive: true });
    if (!finder?.figures.reads) return figures;
    const hasUmis = figures.hasUmis || Boolean(layout?.matcher.fields.includes('umi'));
    return { ...finder.figures, reads: finder.figures.reads + figures.reads, hasUmis, signs: finder.signs };
  });
}

/** The subreads stream into the aligner, so they take no space on disk. */
async function* fromReads(
  { context, resources }: Run,
  { sample, settings }: Plan,
  finder: SubreadFinder,
  index: string | undefined,
  scratch: string,
  summary: Summary,
): AsyncGenerator<Uint8Array> {
  async function* encoded(encode: (reads: TaggedReads, source: string) => Uint8Array): AsyncGenerator<Uint8Array> {
    for (const source of sample.sources) {
      const table = await readTable(source, {}, summary, context);
      try {
        for await (const batch of table.batches) {
          if (!isReadBatch(batch)) throw notReads(source, table.findings.format);
          yield encode(finder.label(batch), table.name);
        }
      } finally {
        await table.close();
      }
    }
  }
  if (!index) {
    // With no aligner to wait for, deflating this file and inflating it three times would be most of the run.
    yield encodeHeader({ text: '@HD\tVN:1.6\tSO:unsorted\n', references: [] });
    return yield* encoded(unmappedRecords);
  }
  const monitor = { signal: context.signal };
  const sam = alignReads(
    { ...alignerOf(settings), threads: resources.threads },
    index,
    encoded(taggedFastq),
    scratch,
    monitor,
  );
  const { header, batches } = await readAlignments(sam, emptySummary('align'), monitor);
  async function* records(): AsyncGenerator<Uint8Array> {
    for await (const batch of batches) yield pickRecords(batch.records, () => true);
  }
  yield* writeBam(header, records());
}

/** Records that have a barcode's tag are taken as they are, and counted in `figures`. */
async function* fromAlignments(
  { context }: Run,
  { sample, layout }: Plan,
  finder: SubreadFinder | undefined,
  figures: Labelled,
  summary: Summary,
): AsyncGenerator<Uint8Array> {
  const first = await readAlignments(sample.sources[0], summary, context);
  async function* records(): AsyncGenerator<Uint8Array> {
    for (const [index, source] of sample.sources.entries()) {
      const file = index === 0 ? first : await readAlignments(source, summary, context);
      try {
        if (JSON.stringify(file.header.references) !== JSON.stringify(first.header.references)) {
          throw new HamtileError(
            'input',
            `${file.name}: it was aligned to another genome than ${first.name}. Make it a sample of its own.`,
          );
        }
        const [cell, umi] = [
          ['CR', 'CB'],
          ['UR', 'UB'],
        ].map((tags) => tags.find((tag) => file.tags.includes(tag)));
        for await (const batch of file.batches) {
          if (cell) {
            figures.hasUmis ||= umi !== undefined;
            figures.reads += batch.numbers('flag').filter((flags) => !(flags & FLAG.notPrimary)).length;
            yield editRecords(batch.records, {
              tags: { CR: inTag(cell).read(batch), UR: inTag(umi ?? 'UR').read(batch) },
            });
          } else if (finder) yield labelAligned(batch, finder, Boolean(layout?.isAntisense));
          else
            throw new HamtileError(
              'input',
              `${file.name}: its reads have no tag CR or CB. Give --preset, to find the barcodes in their bases.`,
            );
        }
      } finally {
        await file.close();
      }
    }
  }
  yield* writeBam(first.header, records());
}
