import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import writeExcelFile from 'write-excel-file/node';
import { HamtileError } from '../../src/errors.js';
import { scratchFolder } from '../support/command.js';
import { duckdb } from './duckdb.js';
import { randomBelow, randomRows, sequences, source, tsvOf, written } from './support.js';

/** `HAMTILE_FUZZ_ROUNDS=100000` for a long run. */
const ROUNDS = Number(process.env.HAMTILE_FUZZ_ROUNDS ?? 150);

const fixture = (name: string) => readFileSync(new URL(`../fixtures/formats/${name}`, import.meta.url));
const ROWS = randomRows(6);
const OBJECTS = JSON.stringify(ROWS.map(([sequence, count]) => ({ sequence, count, note: { a: ['"'] }, ok: true })));
const SEEDS = {
  tsv: () => tsvOf(ROWS),
  csv: () =>
    `Title\n# note\n"barcode","count","note"\r\n${ROWS.map((row, at) => `${at},${row},"a ""b""\n"\r\n`).join('')}`,
  uniq: () => ROWS.map(([sequence, count]) => `${String(count).padStart(7)} ${sequence}\n`).join(''),
  utf16: () => Buffer.from(`\ufeff${tsvOf(ROWS)}`, 'utf16le'),
  json: () => OBJECTS,
  'json columns': () => JSON.stringify({ sequences: ROWS.map((row) => row[0]), counts: ROWS.map((row) => row[1]) }),
  jsonl: () => written(OBJECTS, 'jsonl'),
  gff: () =>
    '##gff-version 3\nc\ts\tgene\t1\t9\t.\t+\t.\tID=a%3B;sequence=ACGT\nc\ts\texon\t1\t9\t.\t-\t0\tid "a"; n 2;\n',
  arrow: () => written(OBJECTS, 'arrow'),
  'arrow file': () => written(OBJECTS, 'arrow-file'),
  'arrow dictionary': () => fixture('polars-stream.arrows'),
  'arrow lz4': () => fixture('polars-lz4.arrow'),
  'arrow zstd': () => fixture('polars-zstd.arrow'),
  parquet: () => written(OBJECTS, 'parquet'),
  'parquet lz4': () => fixture('polars-lz4.parquet'),
  'parquet v2': async () => {
    const file = join(scratchFolder(), 'seed.parquet');
    const columns = `repeat('ACGT', i + 1) AS sequence, i count, [i, NULL] a, {'k': i::TEXT} b, 'x' c, i / 3 d, i::DECIMAL(30, 1) e`;
    await duckdb(
      `COPY (SELECT ${columns} FROM range(12) t(i)) TO '${file}' (PARQUET_VERSION v2, COMPRESSION uncompressed)`,
    );
    return readFileSync(file);
  },
  xlsx: () => writeExcelFile(ROWS).toBuffer(),
  gzip: () => gzipSync(tsvOf(ROWS)),
  zstd: () => fixture('counts.tsv.zst'),
  bzip2: () => fixture('counts.tsv.bz2'),
};
const TOKENS = [
  '"',
  '\t',
  ',',
  ';',
  ' ',
  '\n',
  '\r',
  '#',
  '[',
  ']',
  '{',
  '}',
  ':',
  '\\',
  '\0',
  '\xff',
  '\xff\xff\xff\x7f',
  '\xc2',
  '1e999',
];

function mutate(original: Buffer, below: (bound: number) => number) {
  let bytes = Buffer.from(original);
  for (let changes = 1 + below(4); changes > 0; changes--) {
    const at = below(bytes.length);
    const token = Buffer.from(TOKENS[below(TOKENS.length)], 'latin1');
    const kind = below(10);
    if (kind < 3) bytes[at] = below(256);
    else if (kind < 5) bytes[at] ^= 1 << below(8);
    else if (kind < 7) token.copy(bytes, at);
    else if (kind === 7) bytes = Buffer.concat([bytes.subarray(0, at), token, bytes.subarray(at)]);
    else if (kind === 8) bytes = Buffer.concat([bytes.subarray(0, at), bytes.subarray(below(bytes.length))]);
    else bytes = bytes.subarray(0, at);
  }
  return bytes;
}

test.each(Object.entries(SEEDS))(
  'damaged %s ends in a result or a clear error',
  { timeout: 60_000 + 50 * ROUNDS },
  async (_, make) => {
    const original = Buffer.from(await make());
    expect((await sequences(original)).rows.length).toBeGreaterThan(1);
    for (let seed = 0; seed < ROUNDS; seed++) {
      const below = randomBelow(seed);
      const input = { ...source(mutate(original, below), 'in', 16 + below(4000)), maxDecompressedBytes: 2 ** 24 };
      const format = (['tsv', 'json', 'arrow', 'parquet'] as const)[seed % 4];
      for (const run of [() => sequences(input), () => written(input, format)]) {
        await run().catch((error) => {
          if (!(error instanceof HamtileError && /^in\b/.test(error.message)))
            throw new Error(`seed ${seed}`, { cause: error });
        });
      }
    }
  },
);
