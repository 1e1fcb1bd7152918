import type { SchemaElement } from 'hyparquet-writer';
import { ByteWriter } from 'hyparquet-writer/src/bytewriter.js';
import { writePageHeader } from 'hyparquet-writer/src/datapage.js';
import { writeMetadata } from 'hyparquet-writer/src/metadata.js';
import { snappyCompressor } from 'hysnappy';
import { uniqueNames } from '../columns/unique-names.js';
import type { WritableTable } from '../write-table.js';
import { plainPage, storedType } from './plain-page.js';

type RowGroup = Parameters<typeof writeMetadata>[1]['row_groups'][number];

const MAGIC = Buffer.from('PAR1');
const PAGE_ROWS = 2 ** 14;
const GROUP_ROWS = 2 ** 17;
const GROUP_BYTES = 32 * 2 ** 20;

/** The pages of one column of the row group that is being gathered. */
class Chunk {
  readonly pieces: Uint8Array[] = [];
  storedBytes = 0;
  plainBytes = 0;
  nulls = 0;

  add(size: number, { bytes, nulls }: ReturnType<typeof plainPage>, compress: (bytes: Uint8Array) => Uint8Array): void {
    const packed = compress(bytes);
    const header = new ByteWriter(64);
    writePageHeader(header, {
      type: 'DATA_PAGE',
      uncompressed_page_size: bytes.length,
      compressed_page_size: packed.length,
      data_page_header: {
        num_values: size,
        encoding: 'PLAIN',
        definition_level_encoding: 'RLE',
        repetition_level_encoding: 'RLE',
      },
    });
    this.pieces.push(header.getBytes(), packed);
    this.storedBytes += header.offset + packed.length;
    this.plainBytes += header.offset + bytes.length;
    this.nulls += nulls;
  }

  describe({ name, type = 'BYTE_ARRAY' }: SchemaElement, rows: number, position: number): RowGroup['columns'][number] {
    return {
      file_offset: 0n,
      meta_data: {
        type,
        encodings: ['PLAIN', 'RLE'],
        path_in_schema: [name],
        codec: 'SNAPPY',
        num_values: BigInt(rows),
        total_uncompressed_size: BigInt(this.plainBytes),
        total_compressed_size: BigInt(this.storedBytes),
        data_page_offset: BigInt(position),
        statistics: { null_count: BigInt(this.nulls) },
      },
    };
  }
}

/** Writes Snappy-compressed Parquet, holding one row group at a time. */
export async function* writeParquet({ schema, batches }: WritableTable): AsyncGenerator<Uint8Array> {
  const names = uniqueNames(schema.fields.map(({ name }) => name));
  const elements = schema.fields.map(
    ({ type }, index): SchemaElement => ({ ...storedType(type), name: names[index], repetition_type: 'OPTIONAL' }),
  );
  const compress = snappyCompressor();
  const groups: RowGroup[] = [];
  let chunks = elements.map(() => new Chunk());
  let [rows, position] = [0, MAGIC.length];
  const plainBytes = (): number => chunks.reduce((sum, chunk) => sum + chunk.plainBytes, 0);
  // The magic waits for the first group, so that input that fails at once leaves no output at all.
  const opening = (): Uint8Array[] => (groups.length === 0 ? [MAGIC] : []);
  const endGroup = (): Uint8Array => {
    const bytes = Buffer.concat([...opening(), ...chunks.flatMap(({ pieces }) => pieces)]);
    const columns = chunks.map((chunk, index) => {
      position += chunk.storedBytes;
      return chunk.describe(elements[index], rows, position - chunk.storedBytes);
    });
    groups.push({ columns, num_rows: BigInt(rows), total_byte_size: BigInt(plainBytes()) });
    [chunks, rows] = [elements.map(() => new Chunk()), 0];
    return bytes;
  };
  for await (const { data, numRows } of batches) {
    for (let start = 0; start < numRows; start += PAGE_ROWS) {
      const size = Math.min(PAGE_ROWS, numRows - start);
      for (const [index, column] of data.children.entries())
        chunks[index].add(size, plainPage(column.slice(start, size), elements[index]), compress);
      rows += size;
      if (rows >= GROUP_ROWS || plainBytes() >= GROUP_BYTES) yield endGroup();
    }
  }
  if (rows > 0) yield endGroup();
  const footer = new ByteWriter();
  writeMetadata(footer, {
    version: 1,
    schema: [{ name: 'schema', num_children: elements.length }, ...elements],
    num_rows: groups.reduce((sum, group) => sum + group.num_rows, 0n),
    row_groups: groups,
    created_by: 'hamtile',
    metadata_length: 0,
  });
  yield Buffer.concat([...opening(), footer.getBytes(), MAGIC]);
}
