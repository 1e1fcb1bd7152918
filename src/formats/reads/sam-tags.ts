import { VALUE_BYTES } from './bam-tags.js';

const [COLON, CHARACTER, ARRAY, HEX, TEXT, INTEGER, FLOAT] = Buffer.from(':ABHZif');
/** The length of `NM:i:`. */
export const TAG_PREFIX = 5;
const WHOLE_NUMBER = /^[-+]?\d+$/;
/** SAM has no infinity and no NaN, but samtools prints those that BAM holds. */
const REAL_NUMBER = /^[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|inf|nan)$/i;

export function isTag(text: Uint8Array, from: number, to: number): boolean {
  return to - from >= TAG_PREFIX && text[from + 2] === COLON && text[from + 4] === COLON;
}

/** Writes a SAM tag in BAM's form. Returns where it ends in `bytes`, or -1 if it is not valid. */
export function encodeTag(text: Buffer, from: number, to: number, bytes: Buffer, start: number): number {
  if (!isTag(text, from, to)) return -1;
  const type = text[from + 3];
  bytes[start] = text[from];
  bytes[start + 1] = text[from + 1];
  bytes[start + 2] = type;
  let at = start + 3;
  if (type === HEX && !/^(?:[\dA-F]{2})*$/i.test(text.toString('latin1', from + TAG_PREFIX, to))) return -1;
  if (type === TEXT || type === HEX || (type === CHARACTER && to - from === TAG_PREFIX + 1)) {
    for (let letter = from + TAG_PREFIX; letter < to; letter++) {
      if (text[letter] === 0) return -1;
      bytes[at++] = text[letter];
    }
    if (type !== CHARACTER) bytes[at++] = 0;
    return at;
  }
  const value = text.toString('latin1', from + TAG_PREFIX, to);
  if (type === FLOAT) return encodeNumber(value, FLOAT, bytes, at);
  if (type === INTEGER) {
    const number = Number(value);
    const types = number < 0 ? 'csi' : 'CSI';
    const size = number < 0 ? -2 * number - 1 : number;
    bytes[start + 2] = types.charCodeAt(size < 2 ** 8 ? 0 : size < 2 ** 16 ? 1 : 2);
    return encodeNumber(value, bytes[start + 2], bytes, at);
  }
  const [elementType, ...elements] = value.split(',');
  if (type !== ARRAY || !/^[cCsSiIf]$/.test(elementType)) return -1;
  at = bytes.writeUInt32LE(elements.length, at + bytes.write(elementType, at));
  return elements.reduce((end, element) => (end < 0 ? end : encodeNumber(element, bytes[start + 3], bytes, end)), at);
}

function encodeNumber(text: string, type: number, bytes: Buffer, at: number): number {
  if (!(type === FLOAT ? REAL_NUMBER : WHOLE_NUMBER).test(text)) return -1;
  if (type === FLOAT) return bytes.writeFloatLE(Number(text.replace(/inf$/i, 'Infinity')), at);
  const number = Number(text);
  const size = VALUE_BYTES[type];
  // The signed types are the lower-case ones.
  const lowest = type >= 97 ? -(2 ** (8 * size - 1)) : 0;
  if (number < lowest || number >= lowest + 2 ** (8 * size)) return -1;
  return type >= 97 ? bytes.writeIntLE(number, at, size) : bytes.writeUIntLE(number, at, size);
}
