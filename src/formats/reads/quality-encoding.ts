import { HamtileError } from '../../errors.js';
import { rowOfByte } from '../columns/text-column.js';
import type { OpenSource } from '../table.js';
import { once } from './read-batch.js';
import { joinSpans, type Spans, spansOf } from './spans.js';

export type QualityEncoding = 'phred33' | 'phred64' | 'solexa';

/** The guess looks at the records in this much of the file, so that it does not depend on how the bytes arrive. */
const SAMPLE_BYTES = 256 * 1024;
const [LOWEST_SOLEXA, LOWEST_PHRED64, HIGHEST_ILLUMINA33, PHRED64_Q30, HIGHEST_PHRED64] = Buffer.from(';@K^j');

/** The encoding that the user gave, or else the one that the range of the first qualities points to. */
export function chooseEncoding(qualities: Spans, source: OpenSource): QualityEncoding {
  const encoding = source.options.qualityEncoding ?? guessEncoding(qualities, source);
  source.findings.qualityEncoding = encoding;
  return encoding;
}

function guessEncoding({ bytes, starts, ends }: Spans, source: OpenSource): QualityEncoding {
  let lowest = 255;
  let highest = 0;
  for (let row = 0; row < starts.length && (row === 0 || ends[row] < SAMPLE_BYTES); row++) {
    for (let at = starts[row]; at < ends[row]; at++) {
      if (bytes[at] < LOWEST_SOLEXA) return 'phred33';
      lowest = Math.min(lowest, bytes[at]);
      highest = Math.max(highest, bytes[at]);
    }
  }
  // Long-read instruments write Phred+33 up to "~", which no Phred+64 instrument reached.
  if (highest <= HIGHEST_ILLUMINA33 || highest > HIGHEST_PHRED64) return 'phred33';
  if (highest >= PHRED64_Q30) return lowest < LOWEST_PHRED64 ? 'solexa' : 'phred64';
  const range = `"${String.fromCharCode(lowest)}" to "${String.fromCharCode(highest)}"`;
  source.warn(`qualities from ${range} fit several encodings and were read as phred33. See --quality-encoding.`);
  return 'phred33';
}

/** The Phred+33 character for each character of an encoding, or 0 where it has no such character. */
function translation(encoding: 'phred64' | 'solexa'): Uint8Array {
  return Uint8Array.from({ length: 256 }, (_, character) => {
    if (character > 126 || character < (encoding === 'solexa' ? LOWEST_SOLEXA : LOWEST_PHRED64)) return 0;
    const score = character - 64;
    // A Solexa score is the log of the odds of an error, where a Phred score is the log of its probability.
    return 33 + (encoding === 'solexa' ? Math.round(10 * Math.log10(10 ** (score / 10) + 1)) : score);
  });
}

const TRANSLATIONS = { phred64: translation('phred64'), solexa: translation('solexa') };

/** Gives the qualities as Phred+33, converting them when they are first asked for. */
export function asPhred33(qualities: Spans, encoding: QualityEncoding, place: (row: number) => string): () => Spans {
  if (encoding === 'phred33') return () => qualities;
  return once(() => convert(qualities, encoding, place));
}

function convert(qualities: Spans, encoding: 'phred64' | 'solexa', place: (row: number) => string): Spans {
  const table = TRANSLATIONS[encoding];
  const { bytes, offsets } = joinSpans([qualities]);
  for (let at = 0; at < bytes.length; at++) {
    if (table[bytes[at]] === 0) {
      const row = rowOfByte({ bytes, offsets }, at);
      const cause = `the quality ${JSON.stringify(String.fromCharCode(bytes[at]))} does not exist in ${encoding}`;
      throw new HamtileError('input', `${place(row)}: ${cause}. Give the file's encoding with --quality-encoding.`);
    }
    bytes[at] = table[bytes[at]];
  }
  return spansOf({ bytes, offsets });
}
