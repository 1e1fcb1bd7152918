import { asBuffer } from '../byte-stream.js';
import { copyBytes, viewOf } from '../columns/text-column.js';
import { tagKey } from '../reads/alignment-table.js';
import { FIELD, FIXED_BYTES, tagsStartAt } from '../reads/bam-records.js';
import { TEXT_TAG, tagEnd } from '../reads/bam-tags.js';
import type { Spans } from '../reads/spans.js';

/** Changes to a batch of records, with a row for each. */
export interface RecordEdits {
  /** Text tags, which take the place of any of the same name. An empty value only removes the old one. */
  tags: Record<string, Spans>;
  /** Of 1 to 254 bytes. */
  names?: Spans;
  flags?: (row: number, before: number) => number;
}

/** The records that `isKept` picks, without the flags in `cleared`. */
export function pickRecords({ bytes, starts, ends }: Spans, isKept: (row: number) => boolean, cleared = 0): Uint8Array {
  let length = 0;
  for (let row = 0; row < starts.length; row++) if (isKept(row)) length += 4 + ends[row] - starts[row];
  const picked = Buffer.allocUnsafe(length);
  const [source, view] = [viewOf(bytes), viewOf(picked)];
  for (let row = 0, at = 4; row < starts.length; row++) {
    if (!isKept(row)) continue;
    copyBytes(source, starts[row] - 4, 4 + ends[row] - starts[row], view, at - 4);
    view.setUint16(at + FIELD.FLAGS, view.getUint16(at + FIELD.FLAGS, true) & ~cleared, true);
    at += 4 + ends[row] - starts[row];
  }
  return picked;
}

/** All the records, with the edits made. */
export function editRecords(records: Spans, { tags, names, flags }: RecordEdits): Uint8Array {
  const { starts, ends } = records;
  const bytes = asBuffer(records.bytes);
  const source = viewOf(bytes);
  const keys = Object.keys(tags).map(tagKey);
  const columns = [...Object.values(tags), ...(names ? [names] : [])];
  const views = columns.map((column) => viewOf(column.bytes));
  let room = bytes.length;
  for (const column of columns) {
    for (let row = 0; row < starts.length; row++) room += 4 + column.ends[row] - column.starts[row];
  }
  const edited = Buffer.allocUnsafe(room);
  const view = viewOf(edited);
  let at = 0;
  const append = (from: DataView, start: number, end: number): void => {
    copyBytes(from, start, end - start, view, at);
    at += end - start;
  };
  for (let row = 0; row < starts.length; row++) {
    const start = at + 4;
    let from = starts[row] - 4;
    if (names) {
      append(source, from, starts[row] + FIXED_BYTES);
      append(views[keys.length], names.starts[row], names.ends[row]);
      edited[at++] = 0;
      edited[start + FIELD.NAME_BYTES] = at - start - FIXED_BYTES;
      from = starts[row] + FIXED_BYTES + bytes[starts[row] + FIELD.NAME_BYTES];
    }
    for (let tag = tagsStartAt(source, starts[row]); tag < ends[row]; ) {
      const end = tagEnd(bytes, tag, ends[row]);
      // What cannot be read as tags is passed on as it is.
      if (end < 0) break;
      if (keys.includes(source.getUint16(tag, true))) {
        append(source, from, tag);
        from = end;
      }
      tag = end;
    }
    append(source, from, ends[row]);
    for (let index = 0; index < keys.length; index++) {
      const values = columns[index];
      if (values.starts[row] === values.ends[row]) continue;
      view.setUint16(at, keys[index], true);
      edited[at + 2] = TEXT_TAG;
      at += 3;
      append(views[index], values.starts[row], values.ends[row]);
      edited[at++] = 0;
    }
    view.setInt32(start - 4, at - start, true);
    if (flags) view.setUint16(start + FIELD.FLAGS, flags(row, view.getUint16(start + FIELD.FLAGS, true)), true);
  }
  return edited.subarray(0, at);
}
