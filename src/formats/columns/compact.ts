import { Data, DataType } from 'apache-arrow';
import { toText } from './cast.js';
import { boolData, copyBytes, validityOf, viewOf } from './text-column.js';

/**
 * The column with buffers of its own rows alone. A slice shares its bitmaps and the text of its views with the whole
 * column, and the Arrow library writes all of those again for each slice, and the views from the wrong place.
 */
export function compact(data: Data): Data {
  const { type, length, offset, nullCount } = data;
  const hasViews = DataType.isUtf8View(type) || DataType.isBinaryView(type);
  const isPlain = !hasViews && data.children.length === 0 && !DataType.isBool(type);
  if (isPlain && (nullCount === 0 || (offset === 0 && 8 * data.nullBitmap?.length < length + 512))) return data;
  if (DataType.isNull(type)) return new Data(type, 0, length, length);
  if (DataType.isUnion(type))
    return new Data<DataType>(type, offset, length, nullCount, data, data.children.map(compact));
  const validity = nullCount > 0 ? validityOf(length, (row) => data.getValid(row)) : undefined;
  let { values, valueOffsets, children, variadicBuffers } = data;
  if (hasViews) [values, ...variadicBuffers] = ownViews(data);
  else if (DataType.isBool(type)) {
    values = boolData(length, (row) => ((data.values[(offset + row) >> 3] >> ((offset + row) & 7)) & 1) === 1).values;
  } else if (valueOffsets && children.length > 0 && length > 0) {
    const [first, last] = [valueOffsets[0], valueOffsets[length]];
    children = [children[0].slice(Number(first), Number(last - first))];
    valueOffsets = valueOffsets.slice(0, length + 1).map((own: number) => own - first);
  }
  const buffers = { 0: valueOffsets, 1: values, 2: validity ?? new Uint8Array(0) };
  return new Data(type, 0, length, nullCount, buffers, children.map(compact), data.dictionary, variadicBuffers);
}

/** The views, and the one buffer that they point into. */
function ownViews(data: Data): [views: Uint8Array, text: Uint8Array] {
  const { bytes, offsets } = toText(data);
  const views = new Uint8Array(16 * data.length);
  const [from, to] = [viewOf(bytes), viewOf(views)];
  for (let row = 0, at = 0; row < data.length; row++, at += 16) {
    const length = offsets[row + 1] - offsets[row];
    to.setInt32(at, length, true);
    copyBytes(from, offsets[row], length > 12 ? 4 : length, to, at + 4);
    if (length > 12) to.setInt32(at + 12, offsets[row], true);
  }
  return [views, bytes];
}
