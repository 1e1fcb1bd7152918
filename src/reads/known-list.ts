import { HamtileError } from '../errors.js';
import { concatenateText } from '../formats/columns/cast.js';
import { gatherText, textAt } from '../formats/columns/text-column.js';
import { DistinctCounter } from '../sequences/distinct-counter.js';
import { NONE, type SequenceSet } from '../sequences/packed.js';
import type { TextColumn } from '../sequences/rows.js';
import { spell, spellOne } from '../sequences/spell.js';

/** Known sequences, and what a field becomes when it is taken for one of them. */
export interface KnownList {
  set: SequenceSet;
  /** 1 for each id that is a listed misreading of another sequence. */
  isVariant?: Uint8Array;
  /** The text for each of these ids. `NONE` gives an empty row. */
  spell(ids: Uint32Array): TextColumn;
}

interface Part {
  size: number;
  place(row: number): string;
  values: TextColumn;
  areVariants: boolean;
}

export class KnownListBuilder {
  readonly #counter = new DistinctCounter({ dropUnknown: false, bothStrands: false, mapRows: true });
  readonly #parts: Part[] = [];
  #hasValues = false;

  /** Without `values`, each sequence stands for itself. */
  add(sequences: TextColumn, place: (row: number) => string, values?: TextColumn, areVariants = false): void {
    const size = sequences.offsets.length - 1;
    this.#counter.add({ size, sequences, counts: null, groups: [], place });
    this.#parts.push({ size, place, values: values ?? sequences, areVariants });
    this.#hasValues ||= values !== undefined;
  }

  /** A sequence may be listed twice only for the same value, except that a variant gives way to an entry of its own. */
  finish(): KnownList {
    const { set, idOfRow } = this.#counter.finish();
    set.counts.fill(1);
    if (!this.#hasValues || !idOfRow) return { set, spell: (ids) => spell(set, ids) };
    const values = concatenateText(this.#parts.map((part) => part.values));
    const rowOfId = new Uint32Array(set.size).fill(NONE);
    const isVariant = new Uint8Array(set.size);
    for (const takesVariants of [false, true]) {
      let row = 0;
      for (const { size, place, areVariants } of this.#parts) {
        for (let own = 0; own < size; own++, row++) {
          const id = idOfRow[row];
          if (id === NONE || areVariants !== takesVariants) continue;
          if (rowOfId[id] === NONE) [rowOfId[id], isVariant[id]] = [row, Number(areVariants)];
          else if (isVariant[id] === Number(areVariants) && textAt(values, row) !== textAt(values, rowOfId[id])) {
            const both = [rowOfId[id], row].map((entry) => JSON.stringify(textAt(values, entry))).join(' and ');
            throw new HamtileError(
              'input',
              `${place(own)}: ${spellOne(set, id)} is listed for both ${both}. Keep one.`,
            );
          }
        }
      }
    }
    const valuesOf = (ids: Uint32Array): TextColumn => {
      const spans = new Int32Array(2 * ids.length);
      for (let at = 0; at < spans.length; at++) {
        if (ids[at >> 1] !== NONE) spans[at] = values.offsets[rowOfId[ids[at >> 1]] + (at & 1)];
      }
      return gatherText(values.bytes, spans);
    };
    return { set, isVariant, spell: valuesOf };
  }
}
