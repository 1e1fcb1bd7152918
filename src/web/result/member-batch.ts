import type { RecordBatch } from 'apache-arrow';

const decoder = new TextDecoder();

/** A batch of the `sequences` view: one row for each member, by cluster and then by rank. */
export class MemberBatch {
  readonly size: number;
  readonly bytes: number;
  readonly groupNames: string[];
  readonly clusters: Uint32Array;
  readonly distances: Uint16Array;
  /** Each 64-bit count as its low and high half, which spares a BigInt for every row. */
  readonly #countHalves: Uint32Array;

  constructor(private readonly batch: RecordBatch) {
    const { names } = batch.schema;
    this.size = batch.numRows;
    this.bytes = batch.data.byteLength;
    this.groupNames = names.slice(0, names.indexOf('sequence')).map(String);
    this.clusters = this.#data('cluster').values;
    this.distances = this.#data('distance').values;
    const { buffer, byteOffset } = this.#data('count').values;
    this.#countHalves = new Uint32Array(buffer, byteOffset, 2 * this.size);
  }

  count(row: number): number {
    return this.#countHalves[2 * row] + this.#countHalves[2 * row + 1] * 2 ** 32;
  }

  /** Undefined where the result has no such column. */
  text(column: string, row: number): string | undefined {
    return this.batch.getChild(column)?.get(row) ?? undefined;
  }

  groups(row: number): string[] {
    return this.groupNames.map((_, column) => {
      const { values, valueOffsets } = this.batch.data.children[column];
      return decoder.decode(values.subarray(valueOffsets[row], valueOffsets[row + 1]));
    });
  }

  /** 1 for each row whose sequence contains `bases`. Sequences are ASCII, so the column is searched as one string. */
  rowsContaining(bases: string): Uint8Array {
    const { values, valueOffsets: offsets } = this.#data('sequence');
    const all = decoder.decode(values);
    const found = new Uint8Array(this.size);
    for (
      let row = 0, at = all.indexOf(bases);
      at >= 0 && at < offsets[this.size];
      at = all.indexOf(bases, offsets[++row])
    ) {
      while (offsets[row + 1] <= at) row++;
      if (at + bases.length <= offsets[row + 1]) found[row] = 1;
    }
    return found;
  }

  #data(column: string): RecordBatch['data']['children'][number] {
    return this.batch.data.children[this.batch.schema.names.indexOf(column)];
  }
}
