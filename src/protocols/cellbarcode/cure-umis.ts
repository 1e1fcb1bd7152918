import { addCount, type Counts, normalForm, total } from '../bulk/sequence-counts.js';
import type { Settings } from './settings.js';
import type { Tag } from './tags.js';

export interface UmiCure {
  /** Each barcode's passing tags, and the reads behind them. */
  umis: Counts;
  reads: Counts;
  dropped: { sharedUmi: number; belowUmiDepth: number };
  /** UMIs whose two best barcodes have equally many reads. */
  ties: number;
}

/** `tags` come in the order of their UMIs and then their barcodes. */
export async function cureUmis(
  tags: AsyncIterable<Tag>,
  { umiDepth, fish, uniqueUmi }: Pick<Settings, 'umiDepth' | 'fish' | 'uniqueUmi'>,
): Promise<UmiCure> {
  const cure: UmiCure = { umis: new Map(), reads: new Map(), dropped: { sharedUmi: 0, belowUmiDepth: 0 }, ties: 0 };
  const passing = new Set<string>();
  for await (const shared of byUmi(tags)) {
    if (uniqueUmi && shared.length > 1) {
      shared.sort((a, b) => b.reads - a.reads);
      cure.ties += Number(shared[0].reads === shared[1].reads);
      cure.dropped.sharedUmi += total(shared.splice(1).map(({ reads }) => reads));
    }
    for (const tag of shared) {
      const barcode = normalForm(tag.barcode);
      if (tag.reads >= umiDepth) passing.add(barcode);
      if (tag.reads >= umiDepth || fish) {
        addCount(cure.umis, barcode, 1);
        addCount(cure.reads, barcode, tag.reads);
      } else cure.dropped.belowUmiDepth += tag.reads;
    }
  }
  for (const [barcode, reads] of cure.reads) {
    if (passing.has(barcode)) continue;
    cure.dropped.belowUmiDepth += reads;
    cure.umis.delete(barcode);
    cure.reads.delete(barcode);
  }
  return cure;
}

async function* byUmi(tags: AsyncIterable<Tag>): AsyncGenerator<Tag[]> {
  let shared: Tag[] = [];
  for await (const tag of tags) {
    if (shared.length > 0 && shared[0].umi !== tag.umi) {
      yield shared;
      shared = [];
    }
    shared.push(tag);
  }
  yield shared;
}
