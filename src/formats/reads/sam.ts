import { HamtileError } from '../../errors.js';
import type { OpenSource, Table } from '../table.js';
import { type Alignments, alignmentTable, type NumberField, type TextField, tagKey } from './alignment-table.js';
import { once } from './read-batch.js';
import { HEADER_LINE, peekSamHeader } from './sam-header.js';
import { isTag, TAG_PREFIX } from './sam-tags.js';
import { type SamEncoder, samEncoder } from './sam-to-bam.js';
import { emptySpans, type Spans, spanText } from './spans.js';
import { checkQualityLengths, parseIntegers, type TabRecords, tabRecords } from './tab-records.js';

const [TAB, STAR] = Buffer.from('\t*');
const LARGEST = 2 ** 31 - 1;

const TEXT_INDEX: Record<TextField, number> = {
  name: 0,
  reference: 2,
  cigar: 5,
  mate_reference: 6,
  sequence: 9,
  quality: 10,
};
const NUMBERS: Record<NumberField, { index: number; range: [number, number] }> = {
  flag: { index: 1, range: [0, 65535] },
  position: { index: 3, range: [0, LARGEST] },
  mapq: { index: 4, range: [0, 255] },
  mate_position: { index: 7, range: [0, LARGEST] },
  template_length: { index: 8, range: [-LARGEST, LARGEST] },
};

export async function readSam(source: OpenSource): Promise<Table> {
  const header = await peekSamHeader(source);
  const encode = once(() => samEncoder(header, source.name));
  async function* records(): AsyncGenerator<Alignments> {
    for await (const lines of tabRecords(source, 'SAM', 11, HEADER_LINE)) yield samAlignments(lines, encode);
  }
  return alignmentTable(records(), source, header);
}

function samAlignments({ fields, place }: TabRecords, encode: () => SamEncoder): Alignments {
  for (const index of Object.values(TEXT_INDEX)) emptyStars(fields[index]);
  checkQualityLengths(fields[TEXT_INDEX.sequence], fields[TEXT_INDEX.quality], true, place);
  const tags = fields[11];
  const { bytes } = tags;
  const size = tags.starts.length;
  const eachTag = (visit: (row: number, key: number, start: number, end: number) => void): void => {
    for (let row = 0; row < size; row++) {
      for (let start = tags.starts[row], end = start; start < tags.ends[row]; start = ++end) {
        while (end < tags.ends[row] && bytes[end] !== TAB) end++;
        if (!isTag(bytes, start, end)) {
          throw new HamtileError('input', `${place(row)}: a tag is not of the form NAME:TYPE:VALUE. Correct it.`);
        }
        visit(row, bytes[start] | (bytes[start + 1] << 8), start, end);
      }
    }
  };
  const alignments: Alignments = {
    size,
    place,
    asBam: () => encode()(alignments, tags),
    text: (field) => fields[TEXT_INDEX[field]],
    numbers: (field) => parseIntegers(fields[NUMBERS[field].index], field, NUMBERS[field].range, place),
    tagNames: (row) =>
      spanText(tags, row)
        .split('\t')
        .map((tag) => tag.slice(0, 2)),
    tag(name) {
      const wanted = tagKey(name);
      const values = emptySpans(bytes, size);
      eachTag((row, key, start, end) => {
        if (key !== wanted || values.ends[row] > 0) return;
        values.starts[row] = start + TAG_PREFIX;
        values.ends[row] = end;
      });
      return values;
    },
    otherTags(known) {
      const others = emptySpans(Buffer.allocUnsafeSlow(bytes.length), size);
      let length = 0;
      eachTag((row, key, start, end) => {
        if (known.has(key)) return;
        if (others.ends[row] === 0) others.starts[row] = length;
        else others.bytes[length++] = TAB;
        others.bytes.set(bytes.subarray(start, end), length);
        length += end - start;
        others.ends[row] = length;
      });
      return others;
    },
  };
  return alignments;
}

function emptyStars({ bytes, starts, ends }: Spans): void {
  for (let row = 0; row < starts.length; row++) {
    if (ends[row] === starts[row] + 1 && bytes[starts[row]] === STAR) ends[row] = starts[row];
  }
}
