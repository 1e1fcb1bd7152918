import type { GeneAssigner } from '../alignments/genes.js';
import { NO_GENE } from '../alignments/genes.js';
import type { LabelPlace } from '../alignments/labels.js';
import { checkUmi } from '../alignments/umis.js';
import { tagKey } from '../formats/reads/alignment-table.js';
import { type BamAlignments, FIELD } from '../formats/reads/bam-records.js';
import { integerOfTag } from '../formats/reads/bam-tags.js';
import { FLAG } from '../formats/reads/read-batch.js';
import { constantSpans, joinSpans, type Spans } from '../formats/reads/spans.js';
import { GroupKeys } from '../sequences/group-keys.js';
import type { CountedReads } from './read-tally.js';

/** What becomes of a read whose barcode is accepted, in the order in which it is asked. */
export const FATES = ['unmapped', 'multimapped', 'noGene', 'severalGenes', 'badUmi', 'counted'] as const;
export const [UNMAPPED, MULTIMAPPED, WITHOUT_GENE, WITH_SEVERAL_GENES, BAD_UMI, COUNTED] = FATES.keys();
/** A secondary alignment or a second mate, whose read is counted at another record. */
export const NOT_A_READ = FATES.length;

const [LETTER_N] = Buffer.from('n');
const HITS = tagKey('NH');
/** STAR and Cell Ranger give it to a read whose place they are sure of. */
const SURE_MAPQ = 255;

export interface LabelledReads extends CountedReads {
  fates: Uint8Array;
  rawBarcodes: Spans;
  rawUmis: Spans;
}

/** Reads each record's barcode, gene and UMI. A barcode has the same number every time that it is met. */
export class ReadLabeller {
  readonly barcodes = new GroupKeys();
  readonly cell: LabelPlace;
  readonly umi: LabelPlace | null;
  readonly assigner: GeneAssigner;
  readonly #minMapq: number;

  /** With a `minMapq` of 0, a read counts even if it fits several places. */
  constructor(cell: LabelPlace, umi: LabelPlace | null, assigner: GeneAssigner, minMapq: number) {
    [this.cell, this.umi, this.assigner, this.#minMapq] = [cell, umi, assigner, minMapq];
  }

  /** Only the reads that count have a UMI in `umis`, and only those that are uniquely placed have a gene. */
  label(batch: BamAlignments): LabelledReads {
    const { size, records } = batch;
    const rawBarcodes = this.cell.read(batch);
    const rawUmis = this.umi?.read(batch) ?? constantSpans('A', size);
    const umis = { ...rawUmis, ends: rawUmis.starts.slice() };
    const genes = this.assigner.assign(batch);
    const fates = new Uint8Array(size);
    for (let row = 0; row < size; row++) {
      const flags = batch.flags(row);
      const mapq = records.bytes[records.starts[row] + FIELD.MAPQ];
      const isOther = flags & FLAG.notPrimary || (flags & FLAG.paired && flags & FLAG.secondMate);
      if (isOther) fates[row] = NOT_A_READ;
      else if (batch.isUnmapped(row)) fates[row] = UNMAPPED;
      else if (this.#minMapq > 0 && mapq !== SURE_MAPQ && (mapq < this.#minMapq || hasSeveralHits(batch, row)))
        fates[row] = MULTIMAPPED;
      else if (genes[row] < 0) fates[row] = genes[row] === NO_GENE ? WITHOUT_GENE : WITH_SEVERAL_GENES;
      else fates[row] = isWhole(rawUmis, row) ? COUNTED : BAD_UMI;
      if (fates[row] !== COUNTED && fates[row] !== BAD_UMI) genes[row] = NO_GENE;
      if (fates[row] !== COUNTED) continue;
      checkUmi(rawUmis, row, batch.place);
      umis.ends[row] = rawUmis.ends[row];
    }
    const barcodes = new Int32Array(this.barcodes.number([joinSpans([rawBarcodes])], size));
    return { barcodes, genes, umis, fates, rawBarcodes, rawUmis };
  }
}

function hasSeveralHits(batch: BamAlignments, row: number): boolean {
  const tag = batch.findTag(row, HITS);
  return tag >= 0 && integerOfTag(batch.view, tag) > 1;
}

function isWhole({ bytes, starts, ends }: Spans, row: number): boolean {
  for (let at = starts[row]; at < ends[row]; at++) if ((bytes[at] | 32) === LETTER_N) return false;
  return starts[row] < ends[row];
}
