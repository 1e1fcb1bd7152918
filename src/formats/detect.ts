import { HamtileError } from '../errors.js';
import { startsWith } from './byte-stream.js';
import { READ_FORMATS } from './reads/formats.js';
import type { OpenSource, TableReader } from './table.js';
import { decodeText } from './text/encoding.js';
import { describeUnreadFormat } from './unread-formats.js';

const HEAD_BYTES = 64 * 1024;

export interface InputFormat {
  /** The value of `--input-format`, and of `format` in the summary. */
  name: string;
  /** A binary format is recognised before any text decoding. */
  binary?: boolean;
  /** `head` is the first 64 KiB, or the whole of a shorter file, after decompression. */
  matches(head: Buffer): boolean;
  load(): Promise<TableReader>;
}

/** The first format that matches is taken. */
export const INPUT_FORMATS: InputFormat[] = [
  {
    name: 'arrow',
    binary: true,
    matches: (head) => startsWith(head, 'ARROW1\0\0') || startsWith(head, '\xff\xff\xff\xff'),
    load: async () => (await import('./arrow/read-arrow.js')).readArrow,
  },
  {
    name: 'parquet',
    binary: true,
    matches: (head) => startsWith(head, 'PAR1') && head.includes(0),
    load: async () => (await import('./parquet/read-parquet.js')).readParquet,
  },
  {
    name: 'xlsx',
    binary: true,
    matches: (head) => startsWith(head, 'PK\x03\x04'),
    load: async () => (await import('./xlsx/read-xlsx.js')).readXlsx,
  },
  ...READ_FORMATS,
  { name: 'gff', matches: isGff, load: async () => (await import('./gff/read-gff.js')).readGff },
  { name: 'jsonl', matches: isJsonLines, load: async () => (await import('./json/read-json.js')).readJsonLines },
  {
    name: 'json',
    // After a comment or a Markdown fence it is still JSON, and the reader says that it is not valid.
    matches: (head) =>
      /^(?:(?:\/\/|#|```).*\r?\n)?\s*(?:\{\s*(?:["}]|$)|\[\s*(?:["[\]{]|null|$))/.test(
        head.toString('latin1', 0, 1024),
      ),
    load: async () => (await import('./json/read-json.js')).readJson,
  },
  {
    name: 'delimited',
    matches: isText,
    load: async () => (await import('./delimited/read-delimited.js')).readDelimited,
  },
];

/** Unless the format is binary, this also turns `source.bytes` into UTF-8. */
export async function detectFormat(source: OpenSource): Promise<InputFormat> {
  const given = INPUT_FORMATS.find(({ name }) => name === source.options.inputFormat);
  const match = async (binary: boolean): Promise<InputFormat | undefined> => {
    if (given) return Boolean(given.binary) === binary ? given : undefined;
    const head = (await source.bytes.peek(HEAD_BYTES)).subarray(0, HEAD_BYTES);
    return INPUT_FORMATS.find((format) => Boolean(format.binary) === binary && format.matches(head));
  };
  const binary = await match(true);
  if (binary) return binary;
  const unread = given ? undefined : describeUnreadFormat(await source.bytes.peek(HEAD_BYTES));
  if (unread) throw new HamtileError('input', `${source.name}: this file is ${unread}`);
  await decodeText(source);
  const text = await match(false);
  if (text) return text;
  throw new HamtileError('input', `${source.name}: not a format that hamtile reads. Save it as TSV, CSV or FASTQ.`);
}

/** Two values that follow each other without a comma, or one object whose values are not columns. */
function isJsonLines(head: Buffer): boolean {
  if (!/^\s*(?:\{\s*"|\[["\d])/.test(head.toString('latin1', 0, 1024))) return false;
  const text = head.toString('latin1');
  return (
    /[}\]][ \t\r]*\n\s*[{[]/.test(text) ||
    (/^\s*\{[^\n]*\}\s*$/.test(text) && !/\[|"sequences"|^[^:]*:\s*\{\s*"\d+"/.test(text) && text.includes(':'))
  );
}

function isGff(head: Buffer): boolean {
  let start = 0;
  while (head[start] === 35 || head[start] === 10 || head[start] === 13 || startsWith(head.subarray(start), 'track ')) {
    if (startsWith(head.subarray(start), '##gff-version')) return true;
    start = head.indexOf(10, start) + 1 || head.length;
  }
  const feature = /^(?:[^\t\n]+\t){3}\d+\t\d+\t[^\t\n]+\t[-+.?]\t[012.](?:\t[^\t\n]*)?\s*?(?:\n|$)/;
  return feature.test(head.toString('latin1', start, start + 1024));
}

/** Exports of fixed width pad text with zeros, but text has next to no other control characters. */
function isText(head: Buffer): boolean {
  const start = head.subarray(0, 4096);
  return !start.includes(0) || (start[0] !== 0 && !start.some((byte) => byte > 0 && byte < 9));
}
