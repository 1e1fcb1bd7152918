import { rowCountOf, textAt, textFromStrings } from '../../formats/columns/text-column.js';
import { parseSize } from '../../operations/options/engine-options.js';
import { withRoom } from '../../sequences/arrays.js';
import { GroupKeys } from '../../sequences/group-keys.js';
import { MemoryBudget } from '../../sequences/memory.js';
import { emptySummary, recordDropped } from '../../summary.js';
import type { Run } from '../run.js';
import { refuse } from './input/open-table.js';
import type { InputFile } from './input/plan.js';
import type { TagRows } from './input/table-rows.js';
import { LIBRARY_OF_INPUT, libraryKey, parseTag } from './input/tag-text.js';
import { LEFT_OUT, type Libraries } from './libraries.js';
import { repeatText } from './text-index.js';

const [NO_TAG, OTHER_LIBRARY] = [-1, -2];
const MAX_UMIS = 2 ** 31 - 1;
/** A row here, while it is sorted, and as an entry of the matrix. */
const BYTES_PER_ROW = 64;

/** The rows of all inputs, with their text as numbers. */
export class Tally {
  size = 0;
  cells = new Uint32Array(0);
  tags = new Uint32Array(0);
  /** The number of a row's UMI, or minus its count of UMIs where the row is from a matrix. */
  umis = new Int32Array(0);
  /** By sample and barcode. */
  readonly cellKeys = new GroupKeys();
  /** By `libraryKey` and tag. */
  readonly tagKeys = new GroupKeys();
  /** Two for each cell: its rows, and their counts. */
  amounts = new Float64Array(0);
  readonly summary = emptySummary('');
  readonly #umiKeys = new GroupKeys();
  readonly #libraries: Libraries;
  readonly #memory: MemoryBudget;

  constructor({ resources: { maxMemory } }: Run, libraries: Libraries) {
    this.#libraries = libraries;
    this.#memory = new MemoryBudget(maxMemory === undefined ? undefined : parseSize(maxMemory));
    this.#memory.spare();
  }

  async addFile(file: InputFile, batches: AsyncIterable<TagRows>): Promise<void> {
    const tagsOf = this.#tagReader(file);
    for await (const rows of batches) {
      const size = rowCountOf(rows.cell);
      const keyBytes = this.cellKeys.byteLength + this.tagKeys.byteLength + this.#umiKeys.byteLength;
      this.#memory.require(
        BYTES_PER_ROW * (this.size + size) + 3 * keyBytes,
        `Counting the tags of ${file.source.name}`,
      );
      const samples = rows.sample ?? repeatText(file.sample, size);
      const unnamed = samples.offsets.findIndex((start, row) => start === samples.offsets[row + 1]);
      if (unnamed >= 0) refuse(rows.place(unnamed), 'the sample is empty. Fill it in.');
      const cells = this.cellKeys.number([samples, rows.cell], size);
      this.#addRows(rows, cells, tagsOf(rows), rows.umi && this.#umiKeys.number([rows.umi], size));
    }
  }

  #addRows({ counts, place }: TagRows, cells: Uint32Array, tags: Int32Array, umis?: Uint32Array): void {
    const needed = this.size + cells.length;
    this.cells = withRoom(this.cells, needed, this.size);
    this.tags = withRoom(this.tags, needed, this.size);
    this.umis = withRoom(this.umis, needed, this.size);
    this.amounts = withRoom(this.amounts, 2 * this.cellKeys.size, this.amounts.length);
    this.summary.rows += cells.length;
    for (let row = 0; row < cells.length; row++) {
      const count = counts ? counts[row] : 1;
      this.summary.count += count;
      if (tags[row] < 0 || count === 0) {
        recordDropped(
          this.summary,
          tags[row] === NO_TAG ? 'noTag' : count === 0 ? 'zeroCount' : 'otherLibrary',
          1,
          count,
        );
        continue;
      }
      if (!umis && count > MAX_UMIS)
        refuse(place(row), `${count} UMIs are past the limit of ${MAX_UMIS}. Correct the count.`);
      this.amounts[2 * cells[row]]++;
      this.amounts[2 * cells[row] + 1] += count;
      this.cells[this.size] = cells[row];
      this.tags[this.size] = tags[row];
      this.umis[this.size++] = umis ? umis[row] : -count;
    }
  }

  /** Gives each row's tag number, or why it has none. Each spelling in a file is parsed once. */
  #tagReader({ library }: InputFile): (rows: TagRows) => Int32Array {
    const origin = { libraries: this.#libraries, library, wayOut: LIBRARY_OF_INPUT };
    const spellings = new GroupKeys();
    let meanings = new Int32Array(0);
    return ({ tag, library: labels, place }) => {
      let known = spellings.size;
      const numbers = spellings.number(labels ? [tag, labels] : [tag], rowCountOf(tag));
      meanings = withRoom(meanings, spellings.size, known);
      const fresh: { number: number; key: string; tag: string }[] = [];
      for (let row = 0; known < spellings.size; row++) {
        if (numbers[row] < known) continue;
        const parsed = parseTag(textAt(tag, row), labels ? textAt(labels, row) : '', origin, () => place(row));
        if (parsed && parsed.library !== LEFT_OUT)
          fresh.push({ number: known, key: libraryKey(parsed.library), tag: parsed.tag });
        meanings[known++] = parsed ? OTHER_LIBRARY : NO_TAG;
      }
      const columns = [fresh.map(({ key }) => key), fresh.map((one) => one.tag)].map(textFromStrings);
      for (const [at, number] of this.tagKeys.number(columns, fresh.length).entries())
        meanings[fresh[at].number] = number;
      const tags = new Int32Array(numbers.length);
      for (let row = 0; row < tags.length; row++) tags[row] = meanings[numbers[row]];
      return tags;
    };
  }
}
