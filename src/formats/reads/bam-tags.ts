import type { TextBuilder } from './text-builder.js';

// A tag is two bytes of name, one of type, and its value. Text (Z, H) ends with a zero. An array (B) is an element
// type, a 32-bit length and the elements.

const [TAB, COMMA, COLON, CHARACTER, ARRAY, HEX, TEXT, INTEGER, FLOAT, DOUBLE] = Buffer.from('\t,:ABHZifd');
export const TEXT_TAG = TEXT;
export const VALUE_BYTES = new Uint8Array(256);
for (const [types, size] of Object.entries({ AcC: 1, sS: 2, iIf: 4, d: 8 })) {
  for (const type of Buffer.from(types)) VALUE_BYTES[type] = size;
}

/** Where the tag at `start` ends, or -1 if it is damaged or runs past `limit`. */
export function tagEnd(bytes: Buffer, start: number, limit: number): number {
  if (start + 4 > limit) return -1;
  const type = bytes[start + 2];
  let end = start + 3 + VALUE_BYTES[type];
  if (type === TEXT || type === HEX) {
    while (end < limit && bytes[end] !== 0) end++;
    end++;
  } else if (type === ARRAY) {
    if (start + 8 > limit || VALUE_BYTES[bytes[start + 3]] === 0) return -1;
    end = start + 8 + VALUE_BYTES[bytes[start + 3]] * bytes.readUInt32LE(start + 4);
  } else if (VALUE_BYTES[type] === 0) return -1;
  return end <= limit ? end : -1;
}

/** The value of the tag at `start`, or NaN if it is no integer. */
export function integerOfTag(view: DataView, start: number): number {
  const type = view.getUint8(start + 2);
  if (type === CHARACTER || type === FLOAT) return Number.NaN;
  // The signed types are the lower-case ones.
  const isSigned = type >= 97;
  const at = start + 3;
  if (VALUE_BYTES[type] === 1) return isSigned ? view.getInt8(at) : view.getUint8(at);
  if (VALUE_BYTES[type] === 2) return isSigned ? view.getInt16(at, true) : view.getUint16(at, true);
  if (VALUE_BYTES[type] === 4) return isSigned ? view.getInt32(at, true) : view.getUint32(at, true);
  return Number.NaN;
}

/** Writes the tag as SAM does: `NAME:TYPE:VALUE`. */
export function writeTag(bytes: Buffer, start: number, end: number, isFirst: boolean, text: TextBuilder): void {
  const type = bytes[start + 2];
  if (!isFirst) text.byte(TAB);
  text.copy(bytes, start, start + 2);
  text.byte(COLON);
  text.byte(VALUE_BYTES[type] === 0 || type === CHARACTER || type === FLOAT || type === DOUBLE ? type : INTEGER);
  text.byte(COLON);
  writeTagValue(bytes, start, end, text);
}

export function writeTagValue(bytes: Buffer, start: number, end: number, text: TextBuilder): void {
  const type = bytes[start + 2];
  if (type === TEXT || type === HEX) text.copy(bytes, start + 3, end - 1);
  else if (type !== ARRAY) writeScalar(bytes, start + 3, type, text);
  else {
    const elementType = bytes[start + 3];
    text.byte(elementType);
    for (let at = start + 8; at < end; at += VALUE_BYTES[elementType]) {
      text.byte(COMMA);
      writeScalar(bytes, at, elementType, text);
    }
  }
}

function writeScalar(bytes: Buffer, at: number, type: number, text: TextBuilder): void {
  if (type === CHARACTER) text.byte(bytes[at]);
  else if (type === FLOAT) text.ascii(sixDigits(bytes.readFloatLE(at)));
  else if (type === DOUBLE) text.ascii(sixDigits(bytes.readDoubleLE(at)));
  // The signed types are the lower-case ones.
  else text.integer(type >= 97 ? bytes.readIntLE(at, VALUE_BYTES[type]) : bytes.readUIntLE(at, VALUE_BYTES[type]));
}

/** C's `%g`, which is how samtools prints these numbers. */
function sixDigits(value: number): string {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? 'nan' : value > 0 ? 'inf' : '-inf';
  if (Object.is(value, -0)) return '-0';
  const [digits, exponentText] = value.toExponential(5).split('e');
  const exponent = Number(exponentText);
  if (exponent >= -4 && exponent < 6) return String(Number(value.toPrecision(6)));
  return `${Number(digits)}e${exponent < 0 ? '-' : '+'}${String(Math.abs(exponent)).padStart(2, '0')}`;
}
