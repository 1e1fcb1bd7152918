import { type ClusterUmis, findMolecules } from '../alignments/umis.js';
import { rowRange } from '../formats/reads/read-batch.js';
import { joinSpans, pickSpans, type Spans } from '../formats/reads/spans.js';
import { indicesWhere, range, take, withRoom } from '../sequences/arrays.js';
import { GroupKeys } from '../sequences/group-keys.js';
import { NONE } from '../sequences/packed.js';
import type { TextColumn } from '../sequences/rows.js';

/** An entry's reads, and its share of clustering. */
const BYTES_PER_ENTRY = 110;

/** A batch of reads. One counts if it has a UMI, and neither its barcode nor its gene is negative. */
export interface CountedReads {
  /** Numbers of the caller's choosing. */
  barcodes: Int32Array;
  genes: Int32Array;
  umis: Spans;
}

export interface CellMolecules {
  /** For each molecule. */
  cells: Uint32Array;
  genes: Uint32Array;
  reads: Float64Array;
  /** The corrected UMI of each read of a batch that was added before; empty where it is in no molecule. */
  correctedUmis(reads: CountedReads): Spans;
}

/** The reads of each *entry*, which is one UMI of one barcode in one gene. */
export class ReadTally {
  readonly #entries = new GroupKeys();
  #reads: Float64Array = new Float64Array(0);

  get byteLength(): number {
    return 2 * this.#entries.byteLength + BYTES_PER_ENTRY * this.#entries.size;
  }

  add(reads: CountedReads): void {
    const before = this.#entries.size;
    const { entries } = this.#number(reads);
    this.#reads = withRoom(this.#reads, this.#entries.size, before);
    for (let index = 0; index < entries.length; index++) this.#reads[entries[index]]++;
  }

  /**
   * Clusters the UMIs of each cell and gene. `cellOf` gives each barcode's cell, or `NONE`; by default its own number.
   * `mend` may first change UMIs in place, knowing the barcode of each.
   */
  async molecules(
    cluster: ClusterUmis,
    cellOf?: Uint32Array,
    mend?: (umis: TextColumn, barcodes: Uint32Array) => void,
  ): Promise<CellMolecules> {
    const all = range(this.#entries.size);
    const { buffer, byteOffset } = this.#entries.spell(0, all).bytes;
    const places = new Uint32Array(buffer, byteOffset, 2 * all.length);
    const barcodes = mend && all.map((entry) => places[2 * entry]);
    const umisOf = (entries: Uint32Array): TextColumn => {
      const umis = this.#entries.spell(1, entries);
      if (barcodes) mend(umis, take(barcodes, entries));
      return umis;
    };
    for (let at = 0; cellOf && at < places.length; at += 2) places[at] = cellOf[places[at]];
    const rows = indicesWhere(all.length, (entry) => places[2 * entry] !== NONE);
    const columns = (some: Uint32Array) => ({
      groups: [pairColumn(pickPairs(places, some))],
      umis: umisOf(some),
      reads: take(this.#reads, some),
    });
    const { size, moleculeOf, idOf, representatives } = await findMolecules({ rows, columns }, cluster);
    const [cells, genes, bestEntries] = [0, 1, 2].map(() => new Uint32Array(size));
    const reads = new Float64Array(size);
    const moleculeOfEntry = all.fill(NONE);
    for (let index = 0; index < rows.length; index++) {
      const [entry, molecule] = [rows[index], moleculeOf[index]];
      moleculeOfEntry[entry] = molecule;
      reads[molecule] += this.#reads[entry];
      cells[molecule] = places[2 * entry];
      genes[molecule] = places[2 * entry + 1];
      if (idOf[index] === representatives[molecule]) bestEntries[molecule] = entry;
    }
    const correctedUmis = (batch: CountedReads): Spans => {
      const { rows: counted, entries } = this.#number(batch);
      const molecules = take(moleculeOfEntry, entries);
      const known = indicesWhere(molecules.length, (index) => molecules[index] !== NONE);
      const { bytes, offsets } = umisOf(take(bestEntries, take(molecules, known)));
      const [starts, ends] = [0, 1].map(() => new Int32Array(batch.genes.length));
      for (let index = 0, found = 0; index < counted.length; index++) {
        if (molecules[index] === NONE) continue;
        starts[counted[index]] = offsets[found];
        ends[counted[index]] = offsets[++found];
      }
      return { bytes, starts, ends };
    };
    return { cells, genes, reads, correctedUmis };
  }

  #number({ barcodes, genes, umis }: CountedReads): { rows: Int32Array; entries: Uint32Array } {
    const counts = (row: number): boolean => barcodes[row] >= 0 && genes[row] >= 0 && umis.starts[row] < umis.ends[row];
    const rows = new Int32Array(indicesWhere(genes.length, counts));
    const places = new Int32Array(2 * rows.length);
    for (let index = 0; index < rows.length; index++) {
      places[2 * index] = barcodes[rows[index]];
      places[2 * index + 1] = genes[rows[index]];
    }
    return {
      rows,
      entries: this.#entries.number([pairColumn(places), joinSpans([pickSpans(umis, rows)])], rows.length),
    };
  }
}

/** Two 32-bit numbers to a row, as text for `GroupKeys`. */
function pairColumn({ buffer }: Int32Array): TextColumn {
  return { bytes: new Uint8Array(buffer), offsets: rowRange(0, buffer.byteLength / 8 + 1, 8) };
}

function pickPairs(pairs: Uint32Array, rows: Uint32Array): Int32Array {
  const picked = new Int32Array(2 * rows.length);
  for (let index = 0; index < rows.length; index++) {
    picked[2 * index] = pairs[2 * rows[index]];
    picked[2 * index + 1] = pairs[2 * rows[index] + 1];
  }
  return picked;
}
