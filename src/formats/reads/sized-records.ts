import { HamtileError } from '../../errors.js';
import type { Table } from '../table.js';
import { hasSizes, takeSizes } from './headers.js';
import { type ReadRecords, recordTable, resumed } from './read-batch.js';

/** FASTA or FASTQ records as a table, which has a `count` column if its first records carry `;size=N`. */
export async function sizedTable(records: AsyncGenerator<ReadRecords>, quality: boolean): Promise<Table> {
  const first = await records.next();
  const count = !first.done && hasSizes(first.value.headers);
  async function* sized(): AsyncGenerator<ReadRecords> {
    for await (const batch of resumed(first, records)) {
      if (count) yield { ...batch, ...takeSizes(batch.headers, batch.place) };
      else if (!hasSizes(batch.headers)) yield batch;
      else {
        const row = takeSizes(batch.headers, batch.place).counts.findIndex((size) => size !== 1);
        if (row >= 0) {
          const cause = 'it has a ";size=" count, but the records at the start of the file have none';
          throw new HamtileError('input', `${batch.place(row)}: ${cause}. Give the two parts as separate files.`);
        }
        yield batch;
      }
    }
  }
  return recordTable(sized(), { quality, count });
}
