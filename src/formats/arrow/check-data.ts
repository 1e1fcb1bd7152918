import { type Data, DataType } from 'apache-arrow';
import { viewOf } from '../columns/text-column.js';

/** Throws unless every offset and index of a column stays inside its buffers. The Arrow library checks none of them. */
export function checkData(data: Data, rows: number): void {
  const { type, length, values, valueOffsets, children } = data;
  expect(length >= rows && length < 2 ** 31);
  if (length === 0 || DataType.isNull(type)) return;
  if (DataType.isUnion(type)) {
    expect(data.typeIds.length >= length);
    for (const child of children) checkData(child, 0);
    return;
  }
  expect(data.nullCount === 0 || 8 * data.nullBitmap.length >= length);
  if (valueOffsets) {
    expect(valueOffsets.length > length && valueOffsets[0] >= 0 && ascend(valueOffsets, length));
    const end = Number(valueOffsets[length]);
    if (children.length > 0) checkData(children[0], end);
    else expect(end <= values.length);
  } else if (DataType.isStruct(type) || DataType.isFixedSizeList(type)) {
    for (const child of children) checkData(child, length * data.stride);
  } else if (DataType.isUtf8View(type) || DataType.isBinaryView(type)) {
    checkViews(data);
  } else {
    expect(DataType.isBool(type) ? 8 * values.length >= length : values.length >= length * data.stride);
  }
  if (DataType.isDecimal(type)) expect(Math.abs(type.scale) <= 100 && type.bitWidth % 32 === 0);
  if (DataType.isTimestamp(type) || DataType.isTime(type) || DataType.isDuration(type)) {
    expect(type.unit >= 0 && type.unit <= 3);
  }
  if (DataType.isDictionary(type)) {
    const entries = data.dictionary?.length ?? 0;
    for (let row = 0; row < length; row++) expect((values[row] >= 0 && values[row] < entries) || !data.getValid(row));
  }
}

function expect(holds: boolean): void {
  if (!holds) throw new Error('a column does not fit its buffers');
}

function ascend(offsets: Int32Array | BigInt64Array, rows: number): boolean {
  for (let row = 0; row < rows; row++) if (offsets[row] > offsets[row + 1]) return false;
  return true;
}

function checkViews(data: Data): void {
  expect(data.values.length >= 16 * data.length);
  const views = viewOf(data.values);
  for (let row = 0; row < data.length; row++) {
    const length = views.getUint32(16 * row, true);
    if (length <= 12 || !data.getValid(row)) continue;
    const buffer = data.variadicBuffers[views.getUint32(16 * row + 8, true)];
    expect(buffer !== undefined && views.getUint32(16 * row + 12, true) + length <= buffer.length);
  }
}
