import type { Data } from 'apache-arrow';
import { HamtileError } from '../../errors.js';
import type { TextColumn } from '../../sequences/rows.js';
import { sampleText, toText, toUint32 } from '../columns/cast.js';
import { columnsOfDna } from '../columns/cell-kinds.js';
import { rewriteText, textFromStrings } from '../columns/text-column.js';
import { withFieldsInHeaders } from '../reads/fields-in-headers.js';
import { containsAny, inSlices, type RowPart, renderRows } from '../text/render-rows.js';
import type { WritableTable } from '../write-table.js';

const WHITE_SPACE = [32, 9, 10, 13];

/** Positions in the schema, or -1. All other columns go into the header line as `key=value`. */
interface Roles {
  name: number;
  description: number;
  count: number;
  sequence: number;
  quality: number;
}

export function writeFasta(table: WritableTable): AsyncIterable<Uint8Array> {
  return writeRecords(table, false);
}

export function writeFastq(table: WritableTable): AsyncIterable<Uint8Array> {
  return writeRecords(table, true);
}

async function* writeRecords(table: WritableTable, isFastq: boolean): AsyncGenerator<Uint8Array> {
  const { schema, batches } = withFieldsInHeaders(table);
  const names = schema.fields.map(({ name }) => name);
  let roles: Roles | undefined;
  let before = 0;
  for await (const columns of inSlices(batches)) {
    roles ??= findRoles(names, columns, isFastq);
    const size = columns[0].length;
    const sequences = replacing(toText(columns[roles.sequence]), WHITE_SPACE, /\s+/g, '');
    const parts = [isFastq ? '@' : '>', ...headerParts(names, columns, roles, before), '\n', sequences];
    const refuse = (row: number, cause: string): never => {
      throw new HamtileError('input', `row ${before + row + 1} of the result: ${cause}. Write it as a table instead.`);
    };
    const { bytes, offsets } = sequences;
    const qualities = isFastq ? replacing(toText(columns[roles.quality]), WHITE_SPACE, /\s+/g, '') : undefined;
    for (let row = 0; row < size; row++) {
      const length = offsets[row + 1] - offsets[row];
      if (length > 0 && bytes[offsets[row]] === 62) refuse(row, 'a sequence cannot start with ">"');
      if (qualities && qualities.offsets[row + 1] - qualities.offsets[row] !== length) {
        refuse(row, 'FASTQ needs one quality for each base');
      }
    }
    yield renderRows(size, qualities ? [...parts, '\n+\n', qualities, '\n'] : [...parts, '\n']);
    before += size;
  }
}

function findRoles(names: string[], columns: Data[], isFastq: boolean): Roles {
  const lower = names.map((name) => name.toLowerCase());
  const find = (...wanted: string[]): number => wanted.map((name) => lower.indexOf(name)).find((at) => at >= 0) ?? -1;
  const roles = {
    name: find('name', 'id', ...(lower.includes('sequence') ? [] : ['cluster'])),
    description: find('description'),
    count: find('count', 'counts'),
    sequence: find('sequence', 'seq', 'representative'),
    quality: find('quality', 'qual'),
  };
  if (roles.count >= 0 && !sampleText(columns[roles.count]).every((cell) => /^\d+$/.test(cell))) roles.count = -1;
  if (roles.sequence < 0) {
    const sampled = columns.map((data, index) => ({ index, cells: sampleText(data) }));
    const dna = columnsOfDna(sampled.filter(({ index }) => index !== roles.name));
    if (dna.length !== 1) {
      const cause = `The result has ${dna.length === 0 ? 'no column' : 'several columns'} of DNA and none named "sequence".`;
      throw new HamtileError('usage', `${cause} Choose one with hamtile convert --column.`);
    }
    roles.sequence = dna[0].index;
  }
  if (isFastq && roles.quality < 0) {
    throw new HamtileError(
      'usage',
      'FASTQ needs a column named "quality", and the result has none. Write FASTA instead.',
    );
  }
  return roles;
}

/** `name;size=12 description key=value;key=value`. Records without a name are numbered from 1. */
function headerParts(names: string[], columns: Data[], roles: Roles, before: number): RowPart[] {
  const cells = (index: number, replacement: string): RowPart => {
    const integers = toUint32(columns[index]);
    if (integers) return { integers, data: columns[index], missing: '' };
    return replacing(toText(columns[index]), WHITE_SPACE, /\s/g, replacement);
  };
  const numbers = (): TextColumn =>
    textFromStrings(Array.from({ length: columns[0].length }, (_, row) => String(before + row + 1)));
  const parts = [roles.name < 0 ? numbers() : cells(roles.name, '-')];
  if (roles.count >= 0) parts.push(';size=', cells(roles.count, ''));
  if (roles.description >= 0) {
    const descriptions = replacing(toText(columns[roles.description]), [10, 13], /[\r\n]+/g, ' ');
    parts.push(spaceWhereFilled(descriptions), descriptions);
  }
  const others = [...names.keys()].filter((index) => !Object.values(roles).includes(index));
  for (const index of others) {
    parts.push(`${index === others[0] ? ' ' : ';'}${names[index].replace(/\s/g, '_')}=`, cells(index, '_'));
  }
  return parts;
}

function replacing(column: TextColumn, bytes: number[], pattern: RegExp, replacement: string): TextColumn {
  if (!containsAny(column, bytes)) return column;
  return rewriteText(
    column,
    () => true,
    (text) => text.replace(pattern, replacement),
  );
}

function spaceWhereFilled({ offsets }: TextColumn): TextColumn {
  const spaces = new Int32Array(offsets.length);
  for (let row = 1; row < offsets.length; row++)
    spaces[row] = spaces[row - 1] + Number(offsets[row] > offsets[row - 1]);
  return { bytes: Buffer.alloc(offsets.length, ' '), offsets: spaces };
}
