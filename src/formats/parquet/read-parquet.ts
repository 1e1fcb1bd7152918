import { type Data, Field, Schema } from 'apache-arrow';
import {
  type AsyncBuffer,
  type ColumnChunk,
  type FileMetaData,
  parquetMetadataAsync,
  parquetSchema,
  type RowGroup,
} from 'hyparquet';
import { HamtileError } from '../../errors.js';
import { withUniqueNames } from '../columns/unique-names.js';
import { BUFFER_CODECS, type BufferDecoder } from '../compression/buffer-codecs.js';
import { reportDamage, Unsupported } from '../damage.js';
import { checkShape, MAX_PIECE_BYTES, MAX_ROW_GROUP_VALUES } from '../limits.js';
import { type Spool, spool } from '../spool.js';
import { type OpenSource, sliceColumns, type Table, type TableBatch } from '../table.js';
import { arrowTypeOf, isNested } from './arrow-types.js';
import { readFlatColumn } from './flat-column.js';
import { checkPages, readNestedColumn } from './nested-column.js';
import { leavesOf, type PageSettings } from './pages.js';

interface ParquetFile {
  source: OpenSource;
  stored: Spool;
  metadata: FileMetaData;
  schema: Schema;
  /** Those that the file has needed so far, by codec. */
  decoders: Record<string, BufferDecoder>;
}

/** Reads a Parquet file one row group at a time. */
export async function readParquet(source: OpenSource): Promise<Table> {
  try {
    const stored = await spool(source);
    const metadata = await parquetMetadataAsync(asFile(stored), { geoparquet: false }).catch((error: Error) => {
      throw /footer != PAR1/.test(error.message) ? new Error('it ends too early') : error;
    });
    const { children } = parquetSchema(metadata);
    const paths = metadata.row_groups[0]?.columns.map((chunk) => chunk.meta_data?.path_in_schema.length ?? 0) ?? [];
    checkShape(source.name, children.length, Math.max(0, ...new Set(paths)));
    const schema = withUniqueNames(
      new Schema(children.map((column) => new Field(column.element.name, arrowTypeOf(column), true))),
    );
    return { schema, batches: readGroups({ source, stored, metadata, schema, decoders: {} }) };
  } catch (error) {
    throw reportDamage(error, source, 'Parquet');
  }
}

function asFile(stored: Spool): AsyncBuffer {
  return {
    byteLength: stored.size,
    slice: async (start, end = stored.size) => new Uint8Array(await stored.read(start, end - start)).buffer,
  };
}

async function* readGroups(file: ParquetFile): AsyncGenerator<TableBatch> {
  let rowsBefore = 0;
  try {
    for (const group of file.metadata.row_groups) {
      const size = Number(group.num_rows);
      if (size === 0 || file.schema.fields.length === 0) continue;
      yield* sliceColumns(await readGroup(file, group), size, file.source.name, rowsBefore);
      rowsBefore += size;
    }
  } catch (error) {
    throw reportDamage(error, file.source, 'Parquet');
  }
}

async function readGroup(file: ParquetFile, group: RowGroup): Promise<Data[]> {
  const { source, stored, metadata, schema, decoders } = file;
  const size = Number(group.num_rows);
  let bytes = 0;
  const limited = (): PageSettings['admit'] => {
    let values = 0;
    return (moreValues, moreBytes) => {
      values += moreValues;
      bytes += moreValues + moreBytes;
      if (Math.max(size, values) > MAX_ROW_GROUP_VALUES || bytes >= MAX_PIECE_BYTES) throw tooLarge(source);
      source.countUnpacked(moreValues + moreBytes);
    };
  };
  const columns: Data[] = [];
  let next = 0;
  for (const [index, column] of parquetSchema(metadata).children.entries()) {
    for (const leaf of leavesOf(column)) {
      const { chunk, decode } = await readChunk(file, group.columns[next++]);
      const settings = { decode, admit: limited() };
      if (isNested(column)) checkPages(chunk, leaf, settings);
      else columns.push(readFlatColumn(chunk, leaf, schema.fields[index].type, size, settings));
    }
    if (!isNested(column)) continue;
    const own = { ...metadata, row_groups: [group], num_rows: group.num_rows };
    columns.push(await readNestedColumn(asFile(stored), own, column.element.name, decoders));
  }
  return columns;
}

async function readChunk(
  { stored, decoders }: ParquetFile,
  { meta_data: chunk, file_path: path }: ColumnChunk,
): Promise<{ chunk: Uint8Array; decode: BufferDecoder }> {
  if (!chunk) throw new Unsupported('encryption');
  if (path) throw new Unsupported('columns in other files');
  const { codec, dictionary_page_offset: dictionary, data_page_offset: first } = chunk;
  if (!Object.hasOwn(BUFFER_CODECS, codec)) throw new Unsupported(`the ${codec ?? 'unknown'} codec`);
  decoders[codec] ??= await BUFFER_CODECS[codec as keyof typeof BUFFER_CODECS]();
  return {
    chunk: await stored.read(Number(dictionary || first), Number(chunk.total_compressed_size)),
    decode: decoders[codec],
  };
}

function tooLarge({ name }: OpenSource): HamtileError {
  const limit = `${MAX_ROW_GROUP_VALUES.toLocaleString('en')} values a column or 2 GiB`;
  return new HamtileError('limit', `${name}: a row group is past the limit of ${limit}. Write smaller ones.`);
}
