import { spansOf } from '../../formats/reads/spans.js';
import { indicesWhere, take, withRoom } from '../../sequences/arrays.js';
import { GroupKeys } from '../../sequences/group-keys.js';
import type { SequenceSet } from '../../sequences/packed.js';
import { type ClusterUmis, distinctUmis, findMolecules } from '../umis.js';
import type { Candidates } from './grouping.js';
import { type Block, VERDICT } from './verdicts.js';

const COLUMNS = [0, 1, 2];
/** An entry's own figures, and its share of clustering. */
const BYTES_PER_ENTRY = 150;
const FITTED_ENTRIES = 100_000;

export interface MoleculeRules {
  cluster: ClusterUmis;
  /** Is shown the first groups, before anything is clustered. */
  learn?: (sample: SequenceSet) => Promise<void>;
  /** Marks the distinct UMIs that are no molecule at all. */
  findRare?: (set: SequenceSet) => Uint8Array;
}

/**
 * The groups that reads may still join. An *entry* is one UMI in one group, so memory follows those and not the reads.
 * Its best read has the highest mapping quality, and comes first among equals.
 */
export class OpenGroups {
  molecules = 0;
  #isFitted = false;
  #entries = new GroupKeys();
  #reads: Float64Array = new Float64Array(0);
  #closings: Float64Array = new Float64Array(0);
  #bestReads: Float64Array = new Float64Array(0);
  #bestMapqs: Uint8Array = new Uint8Array(0);

  get byteLength(): number {
    return 2 * this.#entries.byteLength + BYTES_PER_ENTRY * this.#entries.size;
  }

  add({ rows, columns, closings, mapqs }: Candidates, { first, verdicts }: Block): void {
    const before = this.#entries.size;
    const entries = this.#entries.number(columns, rows.length);
    const { size } = this.#entries;
    this.#reads = withRoom(this.#reads, size, before);
    this.#closings = withRoom(this.#closings, size, before);
    this.#bestReads = withRoom(this.#bestReads, size, before);
    this.#bestMapqs = withRoom(this.#bestMapqs, size, before);
    for (let index = 0; index < rows.length; index++) {
      const entry = entries[index];
      verdicts[rows[index]] = entry;
      this.#closings[entry] = closings[index];
      if (this.#reads[entry]++ > 0 && mapqs[index] <= this.#bestMapqs[entry]) continue;
      this.#bestReads[entry] = first + rows[index];
      this.#bestMapqs[entry] = mapqs[index];
    }
  }

  /** Clusters the groups that `cursor` has passed, and gives their records in `blocks` a verdict. */
  async close(cursor: number, blocks: Block[], { cluster, learn, findRare }: MoleculeRules): Promise<void> {
    const entries = this.#entries;
    const closings = this.#closings;
    const closed = indicesWhere(entries.size, (entry) => closings[entry] <= cursor);
    if (closed.length === 0) return;
    const open = indicesWhere(entries.size, (entry) => closings[entry] > cursor);
    const columns = (rows: Uint32Array) => ({
      groups: [entries.spell(0, rows), entries.spell(1, rows)],
      umis: entries.spell(2, rows),
      reads: take(this.#reads, rows),
    });
    if (learn && !this.#isFitted) {
      if (closed.length < FITTED_ENTRIES && cursor < Number.POSITIVE_INFINITY) return;
      // Whole groups that close first are the same however the file is cut into rounds.
      const last = take(this.#closings, closed).sort()[Math.min(closed.length, FITTED_ENTRIES) - 1];
      await learn(distinctUmis({ rows: indicesWhere(entries.size, (entry) => closings[entry] <= last), columns }).set);
      this.#isFitted = true;
    }
    const { size, moleculeOf, idOf, representatives, set } = await findMolecules({ rows: closed, columns }, cluster);
    const isRare = findRare?.(set);

    // Spellings of one UMI, as in upper and lower case, are entries of their own.
    const bestEntries = new Uint32Array(size);
    const isFound = new Uint8Array(size);
    const [bestReads, bestMapqs] = [this.#bestReads, this.#bestMapqs];
    const places = new Int32Array(entries.size);
    for (let index = 0; index < closed.length; index++) {
      const [entry, molecule] = [closed[index], moleculeOf[index]];
      places[entry] = molecule;
      if (idOf[index] !== representatives[molecule]) continue;
      const rival = bestEntries[molecule];
      if (isFound[molecule] && (bestMapqs[entry] - bestMapqs[rival] || bestReads[rival] - bestReads[entry]) < 0)
        continue;
      bestEntries[molecule] = entry;
      isFound[molecule] = 1;
    }
    for (let index = 0; index < open.length; index++) places[open[index]] = ~index;
    for (let molecule = 0; molecule < size; molecule++) if (!isRare?.[representatives[molecule]]) this.molecules++;

    const umis = blocks[0]?.tags && spansOf(entries.spell(2, bestEntries));
    for (const { verdicts, first, tags } of blocks) {
      for (let row = 0; row < verdicts.length; row++) {
        if (verdicts[row] < 0) continue;
        const molecule = places[verdicts[row]];
        if (molecule < 0) verdicts[row] = ~molecule;
        else if (isRare?.[representatives[molecule]]) verdicts[row] = VERDICT.rareUmi;
        else {
          const best = bestReads[bestEntries[molecule]];
          verdicts[row] = best === first + row ? VERDICT.kept : VERDICT.duplicate;
          if (umis) tags?.set(row, best + 1, umis, molecule);
        }
      }
    }

    this.#entries = new GroupKeys();
    this.#entries.number(
      COLUMNS.map((column) => entries.spell(column, open)),
      open.length,
    );
    this.#reads = take(this.#reads, open);
    this.#closings = take(this.#closings, open);
    this.#bestReads = take(bestReads, open);
    this.#bestMapqs = take(bestMapqs, open);
  }
}
