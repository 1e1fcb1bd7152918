import { splitHeaders } from '../formats/reads/headers.js';
import { FLAG, type ReadBatch } from '../formats/reads/read-batch.js';
import { emptySpans, joinSpans, type Spans, spansOf } from '../formats/reads/spans.js';
import { joinBases } from './bases.js';
import { isTemplate, type Reads, textField } from './reads.js';

// Illumina's software describes a read as `1:N:0:ACGTACGT+TTGGCCAA`: its number, Y if it failed the chastity filter, a
// control number and the index reads.

const [SPACE, PLUS, COLON, LETTER_Y] = Buffer.from(' +:Y');

export function dropFailed(reads: Reads): void {
  const { flags, headers } = reads.records;
  const { bytes, starts, ends } = splitHeaders(headers)[1];
  reads.drop('failedChastity', (row) => {
    if (flags) return (flags[row] & FLAG.failed) !== 0;
    const at = starts[row];
    return at + 3 < ends[row] && bytes[at + 1] === COLON && bytes[at + 2] === LETTER_Y && bytes[at + 3] === COLON;
  });
}

/** Sets the field `sample` to the index reads, from their own files or else from the headers. */
export function takeSampleIndex(reads: Reads): void {
  const indexReads = [...reads.given].flatMap(([label, bases]) => (isTemplate(label) ? [] : bases));
  reads.fields.set('sample', indexReads.length > 0 ? joinBases(indexReads) : textField(indexInHeaders(reads.records)));
}

function indexInHeaders({ headers, size }: ReadBatch): Spans {
  const { bytes, starts, ends } = splitHeaders(headers)[1];
  const [first, second] = [emptySpans(bytes, size), emptySpans(bytes, size)];
  for (let row = 0; row < size; row++) {
    let at = starts[row];
    for (let colons = 0; colons < 3 && at < ends[row]; at++) if (bytes[at] === COLON) colons++;
    first.starts[row] = at;
    while (at < ends[row] && bytes[at] > SPACE && bytes[at] !== PLUS) at++;
    first.ends[row] = at;
    if (at === ends[row] || bytes[at] !== PLUS) continue;
    second.starts[row] = ++at;
    while (at < ends[row] && bytes[at] > SPACE) at++;
    second.ends[row] = at;
  }
  return spansOf(joinSpans([first, second]));
}
