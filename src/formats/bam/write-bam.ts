import { VERSION } from '../../version.js';
import type { AlignmentHeader } from '../reads/alignment-table.js';
import { bgzf } from './bgzf.js';

/** A BAM file of this header, with a line for hamtile added, and of these records in BAM's form. */
export function writeBam(
  header: AlignmentHeader,
  records: AsyncIterable<Uint8Array>,
  isQuick = false,
): AsyncGenerator<Uint8Array> {
  return bgzf([[encodeHeader(header)], records], isQuick);
}

/** The header of records that are known to be sorted by position, whatever it said of them. */
export function sortedByPosition(header: AlignmentHeader): AlignmentHeader {
  const line = /^@HD\t[^\n]*\n?/m.exec(header.text)?.[0] ?? '';
  if (/\tSO:coordinate\b/.test(line)) return header;
  const rest = line.trimEnd().replace(/\t(?:SO|SS|GO):[^\t]*/g, '') || '@HD\tVN:1.6';
  return { ...header, text: `${rest}\tSO:coordinate\n${header.text.replace(line, '')}` };
}

/** What an uncompressed BAM file starts with. */
export function encodeHeader({ text, references }: AlignmentHeader): Buffer {
  const word = (value: number): Buffer => Buffer.of(value, value >> 8, value >> 16, value >> 24);
  const sized = (bytes: Buffer): Buffer[] => [word(bytes.length), bytes];
  return Buffer.concat([
    Buffer.from('BAM\x01'),
    ...sized(Buffer.from(withProgramLines(text), 'latin1')),
    word(references.length),
    ...references.flatMap(({ name, length }) => [...sized(Buffer.from(`${name}\0`)), word(length)]),
  ]);
}

/**
 * A merged file has several chains of programs, in any order, and each gets a line at its end. The lines have no
 * command or date, so the same input gives the same bytes wherever it is run.
 */
function withProgramLines(text: string): string {
  const programs = text.match(/^@PG\t.*/gm) ?? [];
  const values = (field: RegExp): Set<string> => new Set(programs.flatMap((line) => field.exec(line)?.[1] ?? []));
  const [ids, followed] = [values(/\tID:([^\t]*)/), values(/\tPP:([^\t]*)/)];
  const links = [...ids].filter((id) => !followed.has(id)).map((id) => `\tPP:${id}`);
  let number = 0;
  const lines = (links.length > 0 ? links : ['']).map((link) => {
    let id = 'hamtile';
    while (ids.has(id)) id = `hamtile.${++number}`;
    ids.add(id);
    return `@PG\tID:${id}\tPN:hamtile${link}\tVN:${VERSION}\n`;
  });
  return `${text}${/(^|\n)$/.test(text) ? '' : '\n'}${lines.join('')}`;
}
