import type { DropReason } from '../drop-reasons.js';
import { joinSpans, type Spans, spansOf } from '../formats/reads/spans.js';
import type { SearchRules } from '../search/joins.js';
import { AMBIGUOUS, CORRECTED, matchSequences } from '../search/match.js';
import type { Search } from '../search/search.js';
import { DistinctCounter } from '../sequences/distinct-counter.js';
import { findInvalid } from '../sequences/normal-form.js';
import { MAX_LENGTH, NONE } from '../sequences/packed.js';
import type { Bases } from './bases.js';
import type { KnownList } from './known-list.js';
import { type Reads, textField } from './reads.js';

export interface CorrectionSettings {
  field: string;
  reasons: readonly [unmatched: DropReason, ambiguous: DropReason];
  rules: SearchRules;
  margin: number;
  /** Is told how many rows were matched with errors. */
  onCorrected(rows: number): void;
}

/** Each search goes through the whole list, so a longer list waits for more batches, within these bounds. */
const FEWEST_BATCHES = 32;
const MOST_BATCHES = 512;
const ENTRIES_PER_BATCH = 4096;

/** Replaces a field with its match in a list, and drops the reads that have none. */
export class Correction {
  readonly field: string;
  readonly #list: KnownList;
  readonly #settings: CorrectionSettings;
  readonly #search: Search;

  constructor(list: KnownList, settings: CorrectionSettings, search: Search) {
    this.field = settings.field;
    this.#list = list;
    this.#settings = settings;
    this.#search = search;
  }

  async *apply(batches: AsyncIterable<Reads>): AsyncGenerator<Reads> {
    const atOnce = Math.min(MOST_BATCHES, Math.max(FEWEST_BATCHES, this.#list.set.size / ENTRIES_PER_BATCH));
    const held: Reads[] = [];
    for await (const reads of batches) if (held.push(reads) >= atOnce) yield* await this.#correct(held.splice(0));
    if (held.length > 0) yield* await this.#correct(held);
  }

  async #correct(batches: Reads[]): Promise<Reads[]> {
    const { field, reasons, rules, margin, onCorrected } = this.#settings;
    const counter = new DistinctCounter({ dropUnknown: false, bothStrands: false, mapRows: true });
    for (const reads of batches) {
      const sequences = joinSpans([searchable(reads, field)]);
      counter.add({ size: reads.size, sequences, counts: null, groups: [], place: reads.records.place });
    }
    const { set, idOfRow } = counter.finish();
    const { references, statuses } = await matchSequences(set, this.#list.set, rules, margin, this.#search);
    let first = 0;
    let corrected = 0;
    for (const reads of batches) {
      const [unmatched, ambiguous] = reasons.map((reason) => reads.reason(reason));
      const found = new Uint32Array(reads.size).fill(NONE);
      for (let row = 0; row < reads.size; row++) {
        const id = idOfRow?.[first + row] ?? NONE;
        if (id !== NONE) found[row] = references[id];
        if (found[row] === NONE)
          reads.dropped[row] ||= id !== NONE && statuses[id] === AMBIGUOUS ? ambiguous : unmatched;
        else if (statuses[id] === CORRECTED || this.#list.isVariant?.[found[row]]) corrected++;
      }
      reads.fields.set(field, textField(spansOf(this.#list.spell(found))));
      first += reads.size;
    }
    onCorrected(corrected);
    return batches;
  }
}

/** The field, emptied where the read is dropped or the engine could not take it. */
function searchable({ fields, dropped, size }: Reads, field: string): Spans {
  const { bytes, starts, ends } = (fields.get(field) as Bases).sequences();
  const usable = new Int32Array(size);
  for (let row = 0; row < size; row++) {
    const fits = dropped[row] === 0 && ends[row] - starts[row] <= MAX_LENGTH;
    usable[row] = fits && findInvalid(bytes, starts[row], ends[row]) < 0 ? ends[row] : starts[row];
  }
  return { bytes, starts, ends: usable };
}
