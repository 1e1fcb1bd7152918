import { type Data, Field, Schema } from 'apache-arrow';
import {
  type AsyncBuffer,
  type ColumnData,
  type FileMetaData,
  parquetMetadataAsync,
  parquetRead,
  parquetSchema,
  type RowGroup,
} from 'hyparquet';
import { parquetHeader } from 'hyparquet/src/column.js';
import { HamtileError } from '../../errors.js';
import { viewOf } from '../columns/text-column.js';
import { BUFFER_CODECS } from '../compression/buffer-codecs.js';
import { reportDamage, Unsupported } from '../damage.js';
import { checkShape, MAX_PIECE_BYTES, MAX_ROW_GROUP_VALUES } from '../limits.js';
import { type Spool, spool } from '../spool.js';
import { type OpenSource, sliceColumns, type Table, type TableBatch } from '../table.js';
import { arrowColumn, arrowTypeOf, PARSERS } from './parquet-columns.js';

const ROWS_AT_ONCE = 65_536;

/** Reads a Parquet file one row group at a time. */
export async function readParquet(source: OpenSource): Promise<Table> {
  try {
    const stored = await spool(source);
    const file: AsyncBuffer = {
      byteLength: stored.size,
      slice: async (start, end = stored.size) => new Uint8Array(await stored.read(start, end - start)).buffer,
    };
    const metadata = await parquetMetadataAsync(file, { geoparquet: false }).catch((error: Error) => {
      throw /footer != PAR1/.test(error.message) ? new Error('it ends too early') : error;
    });
    const { children } = parquetSchema(metadata);
    const paths = metadata.row_groups[0]?.columns.map((chunk) => chunk.meta_data?.path_in_schema.length ?? 0) ?? [];
    checkShape(source.name, children.length, Math.max(0, ...new Set(paths)));
    const schema = new Schema(children.map((column) => new Field(column.element.name, arrowTypeOf(column), true)));
    return { schema, batches: readGroups(source, stored, file, metadata, schema) };
  } catch (error) {
    throw reportDamage(error, source, 'Parquet');
  }
}

async function* readGroups(
  source: OpenSource,
  stored: Spool,
  file: AsyncBuffer,
  metadata: FileMetaData,
  schema: Schema,
): AsyncGenerator<TableBatch> {
  let rowsBefore = 0;
  try {
    for (const group of metadata.row_groups) {
      const size = Number(group.num_rows);
      if (size === 0) continue;
      await checkPages(source, stored, group);
      const columns: Data[][] = [];
      // A column at a time, so that only one is ever held as JavaScript values.
      for (const { name, type } of schema.fields) {
        const pages: ColumnData[] = [];
        await parquetRead({
          file,
          metadata: { ...metadata, row_groups: [group], num_rows: group.num_rows },
          columns: [name],
          compressors: BUFFER_CODECS,
          parsers: PARSERS,
          onChunk: (page) => pages.push(page),
        });
        if (pages.reduce((rows, page) => rows + page.columnData.length, 0) !== size)
          throw new Error('rows are missing');
        columns.push(Array.from(inEvenPieces(pages), (values) => arrowColumn(values, type)));
      }
      for (let piece = 0; columns.length > 0 && piece < columns[0].length; piece++) {
        const { length } = columns[0][piece];
        yield* sliceColumns(
          columns.map((pieces) => pieces[piece]),
          length,
          source.name,
          rowsBefore,
        );
        rowsBefore += length;
      }
    }
  } catch (error) {
    throw reportDamage(error, source, 'Parquet');
  }
}

/** Each column has pages of its own sizes. These pieces are the same for all. */
function* inEvenPieces(pages: ColumnData[]): Generator<unknown[]> {
  let piece: unknown[] = [];
  for (const { columnData } of pages) {
    for (let row = 0; row < columnData.length; row++) {
      if (piece.push(columnData[row]) < ROWS_AT_ONCE) continue;
      yield piece;
      piece = [];
    }
  }
  if (piece.length > 0) yield piece;
}

/** The decoder allocates whatever a page's header asks for, so the headers are held against the limits first. */
async function checkPages(source: OpenSource, stored: Spool, group: RowGroup): Promise<void> {
  let bytes = 0;
  for (const { meta_data: chunk } of group.columns) {
    if (!chunk) throw new Unsupported('encryption');
    if (!['UNCOMPRESSED', 'SNAPPY', ...Object.keys(BUFFER_CODECS)].includes(chunk.codec)) {
      throw new Unsupported(`the ${chunk.codec ?? 'unknown'} codec`);
    }
    const start = Number(chunk.dictionary_page_offset || chunk.data_page_offset);
    const reader = { view: viewOf(await stored.read(start, Number(chunk.total_compressed_size))), offset: 0 };
    let values = 0;
    while (reader.offset < reader.view.byteLength - 1) {
      const page = parquetHeader(reader);
      const count = (page.data_page_header ?? page.data_page_header_v2 ?? page.dictionary_page_header)?.num_values ?? 0;
      if (!(count >= 0 && page.compressed_page_size >= 0 && page.uncompressed_page_size >= 0)) {
        throw new Error('a page has a bad header');
      }
      reader.offset += page.compressed_page_size;
      values += count;
      bytes += page.uncompressed_page_size + count;
      if (values > MAX_ROW_GROUP_VALUES || bytes > MAX_PIECE_BYTES) {
        const limit = `${MAX_ROW_GROUP_VALUES.toLocaleString('en')} values a column or 2 GiB`;
        throw new HamtileError(
          'limit',
          `${source.name}: a row group is past the limit of ${limit}. Write smaller ones.`,
        );
      }
    }
  }
  source.countUnpacked(bytes);
}
