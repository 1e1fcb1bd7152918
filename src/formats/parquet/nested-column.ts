import type { Data } from 'apache-arrow';
import { type AsyncBuffer, type ColumnData, type FileMetaData, type ParquetParsers, parquetRead } from 'hyparquet';
import { asBuffer } from '../byte-stream.js';
import { concatenateText } from '../columns/cast.js';
import { instant } from '../columns/plain-value.js';
import { textFromStrings, utf8Data, validityOf } from '../columns/text-column.js';
import type { BufferDecoder } from '../compression/buffer-codecs.js';
import { type Values, valuesOf } from './page-values.js';
import { type Leaf, type PageSettings, pagesOf } from './pages.js';

const ROWS_AT_ONCE = 65_536;

/** Times become text at once, as a `Date` would round them. */
const PARSERS: Partial<ParquetParsers> = {
  jsonFromBytes: (bytes) => bytes,
  dateFromDays: (days) => instant(BigInt(days) * 86_400n, 0).replace(/T.*/, ''),
  timestampFromMilliseconds: (ticks) => instant(ticks, 3),
  timestampFromMicroseconds: (ticks) => instant(ticks, 6),
  timestampFromNanoseconds: (ticks) => instant(ticks, 9),
};

/** The library believes every length and run in a page, so the pages that it is to read are first decoded here. */
export function checkPages(chunk: Uint8Array, leaf: Leaf, settings: PageSettings): void {
  let dictionary: Values | undefined;
  for (const page of pagesOf(chunk, leaf, settings)) {
    const values = valuesOf(page, leaf.element, dictionary, settings.admit);
    if (page.isDictionary) dictionary = values;
  }
}

/** A column of lists, maps or structs as JSON text. `metadata` holds one row group. */
export async function readNestedColumn(
  file: AsyncBuffer,
  metadata: FileMetaData,
  name: string,
  compressors: Record<string, BufferDecoder>,
): Promise<Data> {
  const pages: ColumnData[] = [];
  await parquetRead({
    file,
    metadata,
    columns: [name],
    compressors,
    parsers: PARSERS,
    onChunk: (page) => pages.push(page),
  });
  const values = pages.flatMap(({ columnData }) => Array.from<unknown>(columnData));
  if (values.length !== Number(metadata.num_rows)) throw new Error('rows are missing');
  const pieces = Array.from({ length: Math.ceil(values.length / ROWS_AT_ONCE) }, (_, piece) =>
    textFromStrings(values.slice(piece * ROWS_AT_ONCE, (piece + 1) * ROWS_AT_ONCE).map(toJson)),
  );
  return utf8Data(
    concatenateText(pieces),
    validityOf(values.length, (row) => values[row] !== null && values[row] !== undefined),
  );
}

function toJson(value: unknown): string {
  if (value === null || value === undefined) return '';
  return JSON.stringify(value, function (this: Record<string, unknown>, key, item) {
    const given = this[key];
    if (given instanceof Uint8Array) return asBuffer(given).toString();
    if (typeof item === 'bigint') return Number.isSafeInteger(Number(item)) ? Number(item) : String(item);
    return item ?? null;
  });
}
