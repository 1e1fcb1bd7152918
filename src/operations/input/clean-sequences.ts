import { MISSING } from '../../formats/columns/cell-kinds.js';
import { gatherText, textAt } from '../../formats/columns/text-column.js';
import type { TextColumn } from '../../sequences/rows.js';

const SPACE = 32;
const HYPHEN = 45;
const LONGEST_MISSING = 4;

const isDigit = (byte: number): boolean => byte >= 48 && byte <= 57;

/** Takes padding and 10x's `-1` suffix off the sequences of one source, and empties the cells that say `NA`. */
export class SequenceCleaner {
  readonly #blanksMissing: boolean;
  readonly #warn: (message: string) => void;
  #suffix: number | undefined;

  /** `blanksMissing` is for tables in which `NA` cannot be the two bases N and A. */
  constructor(blanksMissing: boolean, warn: (message: string) => void) {
    this.#blanksMissing = blanksMissing;
    this.#warn = warn;
  }

  clean(column: TextColumn): TextColumn {
    if (hasLettersAtBothEnds(column, this.#blanksMissing ? LONGEST_MISSING : 0)) return column;
    const { bytes } = column;
    const spans = trimmedSpans(column);
    for (let span = 0; span < spans.length; span += 2) {
      const start = spans[span];
      const end = spans[span + 1];
      let hyphen = end - 1;
      while (hyphen > start && isDigit(bytes[hyphen])) hyphen--;
      if (hyphen > start && hyphen < end - 1 && bytes[hyphen] === HYPHEN) {
        this.#noteSuffix(bytes, hyphen + 1, end);
        spans[span + 1] = hyphen;
      } else if (
        this.#blanksMissing &&
        end - start <= LONGEST_MISSING &&
        MISSING.test(textAt(column, span / 2).trim())
      ) {
        this.#warn('cells such as "NA" were read as missing sequences.');
        spans[span + 1] = start;
      }
    }
    return gatherText(bytes, spans);
  }

  #noteSuffix(bytes: Uint8Array, start: number, end: number): void {
    let suffix = 0;
    for (let at = start; at < end; at++) suffix = 10 * suffix + bytes[at] - 48;
    this.#suffix ??= suffix;
    if (suffix === this.#suffix) return;
    this.#warn(
      'barcodes have different suffixes, such as -1 and -2, which were all taken off. ' +
        'To keep them apart, put the suffix in a column of its own and use --group-by.',
    );
  }
}

/** The column without white space around its values. */
export function trimText(column: TextColumn): TextColumn {
  const { bytes, offsets } = column;
  for (let row = 1; row < offsets.length; row++) {
    const isPadded =
      offsets[row] > offsets[row - 1] && (bytes[offsets[row - 1]] <= SPACE || bytes[offsets[row] - 1] <= SPACE);
    if (isPadded) return gatherText(bytes, trimmedSpans(column));
  }
  return column;
}

function hasLettersAtBothEnds({ bytes, offsets }: TextColumn, longerThan: number): boolean {
  for (let row = 1; row < offsets.length; row++) {
    const start = offsets[row - 1];
    const end = offsets[row];
    if (end === start) continue;
    if (end - start <= longerThan || (bytes[start] & 0xc0) !== 0x40 || (bytes[end - 1] & 0xc0) !== 0x40) return false;
  }
  return true;
}

function trimmedSpans({ bytes, offsets }: TextColumn): Int32Array {
  const isNoBreakSpace = (at: number): boolean => bytes[at] === 0xc2 && bytes[at + 1] === 0xa0;
  const isSpace = (at: number): boolean => bytes[at] === SPACE || (bytes[at] >= 9 && bytes[at] <= 13);
  const spans = new Int32Array(2 * (offsets.length - 1));
  for (let row = 0; row + 1 < offsets.length; row++) {
    let start = offsets[row];
    let end = offsets[row + 1];
    while (start < end && (isSpace(start) || (start + 1 < end && isNoBreakSpace(start))))
      start += isSpace(start) ? 1 : 2;
    while (end > start && (isSpace(end - 1) || (end - 2 >= start && isNoBreakSpace(end - 2))))
      end -= isSpace(end - 1) ? 1 : 2;
    spans[2 * row] = start;
    spans[2 * row + 1] = end;
  }
  return spans;
}
