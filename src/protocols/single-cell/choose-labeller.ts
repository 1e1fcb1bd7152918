import type { GeneAssigner } from '../../alignments/genes.js';
import type { LabelSettings } from '../../alignments/labels.js';
import { findLabels } from '../../alignments/labels.js';
import { ReadLabeller } from '../../cells/read-labels.js';
import { HamtileError } from '../../errors.js';
import type { AlignmentFile } from '../../formats/bam/read-alignments.js';
import type { AlignmentHeader } from '../../formats/reads/alignment-table.js';
import type { KnownList } from '../../reads/known-list.js';
import type { Settings } from './settings.js';

/** The barcodes as sequenced are the ones to correct against a list. Without one, another program's are better. */
export function chooseLabeller(
  file: AlignmentFile,
  given: LabelSettings,
  lists: KnownList[],
  genesFor: (header: AlignmentHeader) => GeneAssigner,
  settings: Settings,
): ReadLabeller {
  const raw = (tag: string): string | undefined =>
    given.namePattern === undefined && file.tags.includes(tag) ? tag : undefined;
  const wanted = {
    ...given,
    umi: given.umi ?? raw('UR'),
    cell: given.cell ?? (lists.length > 0 ? raw('CR') : undefined),
  };
  const { cell, umi } = findLabels(file, wanted);
  if (cell) return new ReadLabeller(cell, umi, genesFor(file.header), settings.countMultimapped ? 0 : 1);
  const fault = file.first
    ? 'no cell barcodes were found in its tags or names. Set --cell to their tag, or give --name-pattern'
    : 'it has no reads. Leave the file out';
  throw new HamtileError('input', `${file.name}: ${fault}.`);
}
