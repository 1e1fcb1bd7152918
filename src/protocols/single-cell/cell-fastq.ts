import { appendFile, mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { FLAG } from '../../formats/reads/read-batch.js';
import { spanText } from '../../formats/reads/spans.js';
import { flipBases } from '../../reads/bases.js';
import type { TaggedBatch } from '../cells/tagged-bam.js';
import type { SampleResult } from '../cells/write-sample.js';
import { fileNames } from '../file-names.js';
import { explainingOutput } from '../folder/files.js';

const HELD_CHARACTERS = 64 * 2 ** 20;

/** A FASTQ file for each cell. Records are held and appended, since there may be more cells than open files. */
export class CellFastq {
  readonly #folder: string;
  readonly #files: Map<number, { name: string; records: string[] }>;
  readonly #hasUmis: boolean;
  #held = 0;

  constructor(folder: string, { counts, cells }: SampleResult) {
    const { barcodes } = counts.matrix;
    const stems = fileNames(cells.columns.map((column) => barcodes[column]));
    this.#hasUmis = counts.labeller.umi !== null;
    this.#folder = folder;
    this.#files = new Map(
      cells.columns.map((column) => [column, { name: stems.get(barcodes[column]) ?? '', records: [] }]),
    );
  }

  /** Reads go back to the strand that was sequenced, with `_UMI` after their names. */
  async add({ batch, columns, reads }: TaggedBatch): Promise<void> {
    const isReversed = Uint8Array.from(columns, (_, row) => batch.flags(row) & FLAG.reversed);
    const read = flipBases(
      { sequences: () => batch.text('sequence'), qualities: () => batch.text('quality') },
      isReversed,
    );
    const [names, bases, qualities] = [batch.text('name'), read.sequences(), read.qualities()];
    for (let row = 0; row < batch.size; row++) {
      const file = batch.flags(row) & FLAG.notPrimary ? undefined : this.#files.get(columns[row]);
      if (!file) continue;
      const sequence = spanText(bases, row);
      const scores = (qualities && spanText(qualities, row)) || 'I'.repeat(sequence.length);
      const record = `@${spanText(names, row)}${this.#hasUmis ? `_${spanText(reads.rawUmis, row)}` : ''}\n${sequence}\n+\n${scores}\n`;
      file.records.push(record);
      this.#held += record.length;
    }
    if (this.#held > HELD_CHARACTERS) await this.flush();
  }

  flush(): Promise<void> {
    this.#held = 0;
    return explainingOutput(this.#folder, async () => {
      await mkdir(this.#folder, { recursive: true });
      for (const { name, records } of this.#files.values()) {
        await appendFile(join(this.#folder, `${name}.fastq.gz`), gzipSync(records.splice(0).join(''), { level: 4 }));
      }
    });
  }
}
