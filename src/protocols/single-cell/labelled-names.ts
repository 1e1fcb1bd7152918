import { emptySpans, type Spans } from '../../formats/reads/spans.js';
import { TextBuilder } from '../../formats/reads/text-builder.js';

// Aligners keep nothing of a FASTQ header but its first word, and cut that at characters which qualities may hold. So a
// read goes to them as `CR_CY_UR_UY_name`, with the qualities as two letters each.

const RAW_TAGS = ['CR', 'CY', 'UR', 'UY'] as const;

const [UNDERSCORE, LETTER_A, STAR] = Buffer.from('_a*');
/** Subread's limit. */
const MAX_NAME = 190;

/** `labels` are in the order of `RAW_TAGS`. */
export function labelledNames(labels: Spans[], names: Spans): Spans {
  return TextBuilder.rows(names.starts.length, (row, text) => {
    let room = MAX_NAME;
    for (const [index, { bytes, starts, ends }] of labels.entries()) {
      if (index % 2 === 0) text.copy(bytes, starts[row], ends[row]);
      for (let at = starts[row]; index % 2 === 1 && at < ends[row]; at++) {
        text.byte(LETTER_A + (bytes[at] >> 4));
        text.byte(LETTER_A + (bytes[at] & 15));
      }
      text.byte(UNDERSCORE);
      room -= 1 + (1 + (index % 2)) * (ends[row] - starts[row]);
    }
    if (names.starts[row] === names.ends[row]) text.byte(STAR);
    text.copy(names.bytes, names.starts[row], Math.min(names.ends[row], names.starts[row] + Math.max(1, room)));
  });
}

export function splitLabelledNames({ bytes, starts, ends }: Spans): { tags: Record<string, Spans>; names: Spans } {
  const cursors = starts.slice();
  const tags = RAW_TAGS.map((tag, index) => {
    const field = emptySpans(bytes, starts.length);
    for (let row = 0; row < starts.length; row++) {
      field.starts[row] = cursors[row];
      while (cursors[row] < ends[row] && bytes[cursors[row]] !== UNDERSCORE) cursors[row]++;
      field.ends[row] = cursors[row]++;
    }
    return [tag, index % 2 === 0 ? field : decodeQualities(field)];
  });
  return { tags: Object.fromEntries(tags), names: { bytes, starts: cursors, ends } };
}

function decodeQualities({ bytes, starts, ends }: Spans): Spans {
  return TextBuilder.rows(starts.length, (row, text) => {
    for (let at = starts[row]; at < ends[row]; at += 2)
      text.byte(16 * (bytes[at] - LETTER_A) + bytes[at + 1] - LETTER_A);
  });
}
