import { type Data, DataType, DateUnit, type Field, Precision, TimeUnit } from 'apache-arrow';
import { ByteWriter, ParquetWriter, type SchemaElement } from 'hyparquet-writer';
import { asBuffer } from '../byte-stream.js';
import { toText } from '../columns/cast.js';
import { uniqueNames } from '../delimited/find-header.js';
import type { WritableTable } from '../write-table.js';

const GROUP_ROWS = 2 ** 17;
const GROUP_BYTES = 32 * 2 ** 20;
const TIME_UNITS = ['MILLIS', 'MILLIS', 'MICROS', 'NANOS'] as const;

/** Writes Snappy-compressed Parquet, holding one row group at a time. Types that are not listed below become text. */
export async function* writeParquet({ schema, batches }: WritableTable): AsyncGenerator<Uint8Array> {
  const names = uniqueNames(schema.fields.map(({ name }) => name));
  const elements = schema.fields.map((field, index) => ({ ...storedType(field), name: names[index] }));
  const bytes = new ByteWriter();
  const writer = new ParquetWriter({
    writer: bytes,
    schema: [
      { name: 'schema', num_children: elements.length },
      ...elements.map((element): SchemaElement => ({ ...element, repetition_type: 'OPTIONAL' })),
    ],
  });
  const drain = (): Uint8Array => {
    const written = new Uint8Array(bytes.getBuffer());
    bytes.index = 0;
    return written;
  };
  let group: unknown[][] = names.map(() => []);
  let groupBytes = 0;
  const writeGroup = (): void => {
    const columnData = group.map((data, index) => ({ name: names[index], data, offsetIndex: false }));
    void writer.write({ columnData, rowGroupSize: Math.max(1, group[0]?.length ?? 0) });
    group = names.map(() => []);
    groupBytes = 0;
  };
  for await (const { data } of batches) {
    for (const [index, column] of data.children.entries()) groupBytes += append(column, elements[index], group[index]);
    if (group[0]?.length < GROUP_ROWS && groupBytes < GROUP_BYTES) continue;
    writeGroup();
    yield drain();
  }
  writeGroup();
  void writer.finish();
  yield drain();
}

function storedType({ type }: Field): Omit<SchemaElement, 'name'> {
  if (DataType.isBool(type)) return { type: 'BOOLEAN' };
  if (DataType.isInt(type)) {
    const { bitWidth, isSigned } = type;
    return {
      type: bitWidth === 64 ? 'INT64' : 'INT32',
      converted_type: `${isSigned ? '' : 'U'}INT_${bitWidth}`,
    };
  }
  if (DataType.isFloat(type) && type.precision !== Precision.HALF) {
    return { type: type.precision === Precision.DOUBLE ? 'DOUBLE' : 'FLOAT' };
  }
  if (DataType.isDate(type) && type.unit === DateUnit.DAY) return { type: 'INT32', converted_type: 'DATE' };
  if (DataType.isTimestamp(type)) {
    const isAdjustedToUTC = Boolean(type.timezone);
    return { type: 'INT64', logical_type: { type: 'TIMESTAMP', unit: TIME_UNITS[type.unit], isAdjustedToUTC } };
  }
  return { type: 'BYTE_ARRAY', converted_type: 'UTF8', logical_type: { type: 'STRING' } };
}

/** Adds a column's values to those of the row group, and returns roughly how much memory they take. */
function append(data: Data, { type }: SchemaElement, values: unknown[]): number {
  let value = (row: number): unknown => data.values[row];
  let size = 16 * data.length;
  if (type === 'BYTE_ARRAY') {
    const { bytes, offsets } = toText(data);
    const text = asBuffer(bytes);
    value = (row) => text.toString('utf8', offsets[row], offsets[row + 1]);
    size += offsets[data.length] - offsets[0];
  } else if (type === 'BOOLEAN') {
    value = (row) => ((data.values[(data.offset + row) >> 3] >> ((data.offset + row) & 7)) & 1) === 1;
  } else if (DataType.isTimestamp(data.type) && data.type.unit === TimeUnit.SECOND) {
    value = (row) => 1000n * data.values[row];
  }
  const isNull = DataType.isNull(data.type);
  for (let row = 0; row < data.length; row++) values.push(!isNull && data.getValid(row) ? value(row) : null);
  return size;
}
