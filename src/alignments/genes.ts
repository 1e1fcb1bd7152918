import { asBuffer } from '../formats/byte-stream.js';
import { tagKey } from '../formats/reads/alignment-table.js';
import type { BamAlignments } from '../formats/reads/bam-records.js';
import { TEXT_TAG } from '../formats/reads/bam-tags.js';
import { once } from '../formats/reads/read-batch.js';
import { joinSpans, spanText } from '../formats/reads/spans.js';
import { GroupKeys } from '../sequences/group-keys.js';
import type { Gene } from './annotation.js';

/** What `assign` gives in place of a gene's number. */
export const NO_GENE = -1;
export const SEVERAL_GENES = -2;

/** Says which gene each record is from. It does not judge whether the record should count. */
export interface GeneAssigner {
  /** Those of an annotation, or those that tags have named so far. */
  readonly genes: Gene[];
  /** For each record: its place in `genes`, `NO_GENE` or `SEVERAL_GENES`. */
  assign(batch: BamAlignments): Int32Array;
  /** No alignment that starts on this reference at or after the returned position is from this gene. */
  endOf(gene: number, reference: number): number;
}

/** Those of Cell Ranger and STARsolo, featureCounts, Drop-seq, and HTSeq. */
export const GENE_TAGS = ['GX', 'XT', 'GE', 'gn', 'GN', 'XF'];

/** What Drop-seq's tools write in `XF`, where HTSeq writes a gene. */
export const REGION_KINDS = ['CODING', 'UTR', 'INTRONIC', 'INTERGENIC', 'RIBOSOMAL'];

const UNASSIGNED = new RegExp(`^(?:-?|NA|Unassigned.*|__.*|${REGION_KINDS.join('|')})$`);
const AMBIGUOUS = /^(?:__ambiguous|Unassigned_Ambiguity)/;
const [SEMICOLON, COMMA, UNDERSCORE] = Buffer.from(';,_');

/** Whether a gene tag's value is a list, or HTSeq's or featureCounts' word for one. */
export function namesSeveralGenes(bytes: Uint8Array, start: number, end: number): boolean {
  let hasUnderscore = false;
  for (let at = start; at < end; at++) {
    if (bytes[at] === SEMICOLON || bytes[at] === COMMA) return true;
    hasUnderscore ||= bytes[at] === UNDERSCORE;
  }
  return hasUnderscore && AMBIGUOUS.test(asBuffer(bytes).toString('latin1', start, end));
}

/** Takes genes from a tag. Unless one is given, it is the best of `GENE_TAGS` on the first mapped record with a gene. */
export class GenesFromTags implements GeneAssigner {
  readonly genes: Gene[] = [];
  tag: string | undefined;
  readonly #values = new GroupKeys();
  readonly #geneOfValue: number[] = [];

  constructor(tag?: string) {
    this.tag = tag;
  }

  assign(batch: BamAlignments): Int32Array {
    const genes = new Int32Array(batch.size).fill(NO_GENE);
    this.tag ??= findGeneTag(batch);
    if (!this.tag) return genes;
    const texts = batch.tag(this.tag);
    const values = this.#values.number([joinSpans([texts])], batch.size);
    const symbolTag = this.tag === 'GX' ? 'GN' : this.tag;
    const [symbols, references] = [once(() => batch.tag(symbolTag)), once(() => batch.text('reference'))];
    for (let row = 0; row < batch.size; row++) {
      if (values[row] === this.#geneOfValue.length) {
        const id = spanText(texts, row);
        const isSeveral = namesSeveralGenes(texts.bytes, texts.starts[row], texts.ends[row]);
        const verdict = isSeveral ? SEVERAL_GENES : UNASSIGNED.test(id) ? NO_GENE : this.genes.length;
        this.#geneOfValue.push(verdict);
        if (verdict >= 0) {
          this.genes.push({
            id,
            name: spanText(symbols(), row) || id,
            biotype: '',
            reference: spanText(references(), row),
          });
        }
      }
      genes[row] = this.#geneOfValue[values[row]];
    }
    return genes;
  }

  endOf(): number {
    return 2 ** 31;
  }
}

function findGeneTag(batch: BamAlignments): string | undefined {
  const columns = once(() => GENE_TAGS.map(batch.tag));
  for (let row = 0; row < batch.size; row++) {
    if (batch.isUnmapped(row)) continue;
    // bwa's XT is a letter, and says something else.
    const found = GENE_TAGS.find(
      (tag, index) =>
        !UNASSIGNED.test(spanText(columns()[index], row)) &&
        batch.records.bytes[batch.findTag(row, tagKey(tag)) + 2] === TEXT_TAG,
    );
    if (found) return found;
  }
  return undefined;
}
