import { readFile, rm, writeFile } from 'node:fs/promises';
import { basename } from 'node:path';
import * as zstd from '@bokuweb/zstd-wasm';
import { parquetWriteBuffer } from 'hyparquet-writer';
import type { Bench } from '../bench.js';
import { checkConverted } from '../checks/converted.js';
import { forEachRow } from '../checks/read-rows.js';
import { median, shortCount } from '../finding.js';
import { cloneTable } from '../workloads/tables.js';

export async function convert(bench: Bench): Promise<void> {
  const table = await cloneTable(bench, 'mapseq', bench.settings.size);
  const [sequences, counts]: string[][] = [[], []];
  await forEachRow(table, 0, ([sequence, count]) => {
    sequences.push(sequence);
    counts.push(count);
  });
  await zstd.init();
  const parquet = (codec: 'SNAPPY' | 'ZSTD'): Promise<string> =>
    bench.input(`mapseq-${codec.toLowerCase()}.parquet`, (path) => {
      const columnData = [
        { name: 'sequence', data: sequences, type: 'STRING' as const },
        { name: 'count', data: counts.map(BigInt), type: 'INT64' as const },
      ];
      const compressors = { ZSTD: (bytes: Uint8Array) => zstd.compress(bytes) };
      return writeFile(path, new Uint8Array(parquetWriteBuffer({ columnData, codec, compressors })));
    });
  const packed = await bench.input('mapseq.tsv.zst', async (path) =>
    writeFile(path, zstd.compress(await readFile(table))),
  );

  for (const [job, input, name] of [
    ['TSV to Arrow', table, 'converted.arrow'],
    ['TSV, zstd to Arrow', packed, 'converted.arrow'],
    ['Parquet, Snappy to Arrow', await parquet('SNAPPY'), 'converted.arrow'],
    ['Parquet, zstd to Arrow', await parquet('ZSTD'), 'converted.arrow'],
    ['TSV to Parquet', table, 'converted.parquet'],
    ['TSV to TSV, zstd', table, 'converted.tsv.zst'],
  ]) {
    bench.settings.log(`timing ${basename(input)} to ${name}`);
    const output = bench.path(name);
    const [seconds, results]: [number[], Buffer[]] = [[], []];
    while (seconds.length < bench.settings.repeats) {
      seconds.push((await bench.hamtile(['convert', input, '-o', output])).seconds);
      results.push(await readFile(output));
      await rm(output);
    }
    await checkConverted(job, results, [sequences, counts]);
    const workload = `convert ${shortCount(sequences.length)}, ${job}`;
    bench.record({ workload, measure: 'time', value: median(seconds), unit: 's' });
  }
}
