import { HamtileError } from '../errors.js';
import type { AlignmentFile } from '../formats/bam/read-alignments.js';
import type { BamAlignments } from '../formats/reads/bam-records.js';
import { emptySpans, type Spans, spanText } from '../formats/reads/spans.js';
import { PatternMatcher } from '../reads/pattern/pattern-matcher.js';

/** Where the records of a file keep a UMI or a cell barcode. */
export interface LabelPlace {
  /** A tag, or `name`. */
  where: string;
  /** A row is empty where its record has none. */
  read(batch: BamAlignments): Spans;
}

export interface LabelSettings {
  /** A tag, `name` or `none`. By default they are found. */
  umi?: string;
  cell?: string;
  /** A regular expression with the groups `umi` and `cell`. */
  namePattern?: string;
}

type Label = 'umi' | 'cell';

/** In order of preference. */
const LABEL_TAGS = { umi: ['UB', 'RX', 'UR'], cell: ['CB', 'XC', 'CR'] };
const DROP_SEQ_UMI = 'XM';
const NAMES_SAMPLED = 100;
const HYPHEN = 45;

/** The ways in which programs put labels in names, with the first that fits taken. */
const NAME_FORMS: Record<Label, { test: RegExp; read: (names: Spans) => Spans }[]> = {
  umi: [
    { test: /:UMI[_:][ACGTN]+(:|$)/i, read: (names) => afterMark(names, ':UMI') },
    { test: /_[ACGTN]{2,}([+-][ACGTN]+)?$/i, read: (names) => fromEnd(names, '_', 0) },
    { test: /:[ACGTN]{2,}([+-][ACGTN]+)?$/i, read: (names) => fromEnd(names, ':', 0) },
  ],
  cell: [
    { test: /:CELL_[^:]+/, read: (names) => afterMark(names, ':CELL') },
    { test: /_[ACGTN]{4,}_[ACGTN]{2,}$/i, read: (names) => fromEnd(names, '_', 1) },
  ],
};

/** Settles where the labels are, from the settings and the first records. `null` is a label that is not used. */
export function findLabels(file: AlignmentFile, settings: LabelSettings): Record<Label, LabelPlace | null> {
  const { namePattern } = settings;
  const matcher = namePattern === undefined ? undefined : new PatternMatcher(namePattern, '--name-pattern', 'names');
  if (matcher && !matcher.fields.includes('umi') && !matcher.fields.includes('cell')) {
    throw new HamtileError('usage', '--name-pattern has no group for a label. Write (?P<umi>...) or (?P<cell>...).');
  }
  const names = file.first?.text('name');
  const sample = Array.from(names?.starts.subarray(0, NAMES_SAMPLED) ?? [], (_, row) => spanText(names as Spans, row));
  const find = (label: Label): LabelPlace | null => {
    const given = settings[label];
    const inName = (read: (names: Spans) => Spans): LabelPlace => ({
      where: 'name',
      read: (batch) => read(batch.text('name')),
    });
    if (given === 'none') return null;
    if (given !== undefined && given !== 'name') return inTag(given);
    if (matcher?.fields.includes(label)) return inName((all) => byPattern(all, matcher, matcher.fields.indexOf(label)));
    const known = label === 'umi' && file.tags.includes('XC') ? [...LABEL_TAGS.umi, DROP_SEQ_UMI] : LABEL_TAGS[label];
    const tag = given === undefined && known.find((name) => file.tags.includes(name) && holdsText(file, name));
    if (tag) return inTag(tag);
    const form = NAME_FORMS[label].find(
      ({ test }) => 2 * sample.filter((name) => test.test(name)).length > sample.length,
    );
    if (form) return inName(form.read);
    if (sample.length === 0 || (label === 'cell' && given === undefined)) return null;
    const tags = given === undefined ? `in the tags ${known.join(', ')} or ` : '';
    const cause = `no ${label === 'umi' ? 'UMIs' : 'cells'} were found ${tags}in names such as "${sample[0]}"`;
    throw new HamtileError(
      'input',
      `${file.name}: ${cause}. Set --${label} to their tag or to none, or give --name-pattern.`,
    );
  };
  return { umi: find('umi'), cell: find('cell') };
}

/** STARsolo writes `-` for a label that it could not correct. */
export function inTag(tag: string): LabelPlace {
  return {
    where: tag,
    read(batch) {
      const values = batch.tag(tag);
      const { bytes, starts, ends } = values;
      for (let row = 0; row < batch.size; row++) {
        if (ends[row] === starts[row] + 1 && bytes[starts[row]] === HYPHEN) ends[row] = starts[row];
      }
      return values;
    },
  };
}

/** Aligners use some of the same names for numbers. */
function holdsText({ first }: AlignmentFile, tag: string): boolean {
  return first?.tag(tag).bytes.buffer === first?.records.bytes.buffer;
}

/** The field that has `skipped` others after it. */
function fromEnd({ bytes, starts, ends }: Spans, separator: string, skipped: number): Spans {
  const mark = separator.charCodeAt(0);
  const fields = emptySpans(bytes, starts.length);
  for (let row = 0; row < starts.length; row++) {
    for (let at = ends[row] - 1, end = ends[row], left = skipped; at >= starts[row]; at--) {
      if (bytes[at] !== mark) continue;
      if (left-- > 0) end = at;
      else {
        fields.starts[row] = at + 1;
        fields.ends[row] = end;
        break;
      }
    }
  }
  return fields;
}

/** What follows `mark` and one more character, up to the next colon. */
function afterMark({ bytes, starts, ends }: Spans, mark: string): Spans {
  const fields = emptySpans(bytes, starts.length);
  for (let row = 0; row < starts.length; row++) {
    for (let at = ends[row] - mark.length - 1; at >= starts[row]; at--) {
      let same = 0;
      while (same < mark.length && bytes[at + same] === mark.charCodeAt(same)) same++;
      if (same < mark.length) continue;
      let end = at + same + 1;
      fields.starts[row] = end;
      while (end < ends[row] && bytes[end] !== mark.charCodeAt(0)) end++;
      fields.ends[row] = end;
      break;
    }
  }
  return fields;
}

function byPattern({ bytes, starts, ends }: Spans, matcher: PatternMatcher, capture: number): Spans {
  const fields = emptySpans(bytes, starts.length);
  for (let row = 0; row < starts.length; row++) {
    if (matcher.match(bytes, starts[row], ends[row]) < 0 || matcher.captures[2 * capture] < 0) continue;
    fields.starts[row] = matcher.captures[2 * capture];
    fields.ends[row] = matcher.captures[2 * capture + 1];
  }
  return fields;
}
