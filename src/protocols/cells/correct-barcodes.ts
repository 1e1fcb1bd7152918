import { numberClusters } from '../../clustering/clusters.js';
import { directional } from '../../clustering/directional.js';
import { takeText, textAt } from '../../formats/columns/text-column.js';
import { joinSpans, type Spans, spansOf } from '../../formats/reads/spans.js';
import type { EngineRun } from '../../operations/engine/engine-run.js';
import type { KnownList } from '../../reads/known-list.js';
import type { SearchRules } from '../../search/joins.js';
import { AMBIGUOUS, CORRECTED, EXACT, matchSequences, UNMATCHED } from '../../search/match.js';
import { indicesWhere, range, take } from '../../sequences/arrays.js';
import { DistinctCounter } from '../../sequences/distinct-counter.js';
import { GroupKeys } from '../../sequences/group-keys.js';
import { findInvalid } from '../../sequences/normal-form.js';
import { MAX_LENGTH, NONE, type SequenceSet } from '../../sequences/packed.js';
import type { TextColumn } from '../../sequences/rows.js';
import { spell } from '../../sequences/spell.js';

/** Without a list, a barcode is taken for a misreading of a neighbour with this many times its reads. */
const MISREAD_RATIO = 5;
const [HYPHEN, UNDERSCORE] = Buffer.from('-_');

export interface Barcodes {
  /** The corrected barcodes, in byte order. */
  texts: TextColumn;
  size: number;
  /** For each barcode as it was read: its corrected one or `NONE`, and one of `MATCH_STATUSES`. */
  correctedOf: Uint32Array;
  statuses: Uint8Array;
}

interface Corrected {
  texts: TextColumn;
  statuses: Uint8Array;
}

/** For each row: its entry of a list or `NONE`, and one of `MATCH_STATUSES`. */
interface Matched {
  found: Uint32Array;
  statuses: Uint8Array;
}

export interface BarcodeSettings {
  /** One for each part of the barcode, or none. */
  lists: KnownList[];
  rules: SearchRules;
  margin: number;
  /** A barcode that fits nothing is tried again without its last base, and without its first. */
  recuts?: boolean;
  /** Listed barcodes are kept even without reads. */
  keepsListed: boolean;
}

export async function correctBarcodes(
  raw: TextColumn,
  reads: Float64Array,
  settings: BarcodeSettings,
  run: EngineRun,
): Promise<Barcodes> {
  const { lists, rules, keepsListed } = settings;
  const { texts, statuses } = await (lists.length > 0
    ? byLists(withoutSeparators(raw), settings, run)
    : byCounts(raw, reads, rules, run));
  const accepted = indicesWhere(reads.length, (row) => statuses[row] <= CORRECTED);
  const keys = new GroupKeys();
  const numbers = keys.number([takeText(texts, accepted)], accepted.length);
  if (keepsListed) keys.number([lists[0].spell(range(lists[0].set.size))], lists[0].set.size);
  const places = keys.sort();
  const correctedOf = new Uint32Array(reads.length).fill(NONE);
  for (let index = 0; index < accepted.length; index++) correctedOf[accepted[index]] = places[numbers[index]];
  return { texts: keys.spell(0, range(keys.size)), size: keys.size, correctedOf, statuses };
}

/** Later parts have the length of their list's barcodes, and the first takes what is left, so it may vary. */
async function byLists(raw: TextColumn, settings: BarcodeSettings, run: EngineRun): Promise<Corrected> {
  const { lists, recuts } = settings;
  const { bytes, starts } = spansOf(raw);
  let { ends } = spansOf(raw);
  const statuses = new Uint8Array(starts.length).fill(EXACT);
  const parts: Spans[] = [];
  for (const list of lists.toReversed()) {
    const length = list === lists[0] ? Infinity : textAt(list.spell(range(1)), 0).length;
    const from = ends.map((end, row) => Math.max(starts[row], end - length));
    const cut = { bytes, starts: from, ends };
    const match = (spans: Spans): Promise<Matched> => matchList(spans, list, settings, run);
    const matched = await match(cut);
    if (recuts) await matchRecut(cut, matched, match);
    for (let row = 0; row < starts.length; row++) statuses[row] = Math.max(statuses[row], matched.statuses[row]);
    parts.unshift(spansOf(list.spell(matched.found)));
    ends = from;
  }
  return { texts: joinSpans(parts), statuses };
}

async function matchList(
  spans: Spans,
  list: KnownList,
  { rules, margin }: BarcodeSettings,
  run: EngineRun,
): Promise<Matched> {
  const { set, idOfRow } = distinct(spans, null);
  // A list that spells out the misreadings to accept is taken at its word.
  const distance = list.isVariant?.includes(1) ? 0 : rules.distance;
  const matches = await run.stage('search', () =>
    matchSequences(set, list.set, { ...rules, distance }, margin, run.search),
  );
  const found = idOfRow.map((id) => (id === NONE ? NONE : matches.references[id]));
  const statuses = new Uint8Array(found.length).map((_, row) =>
    idOfRow[row] === NONE ? UNMATCHED : list.isVariant?.[found[row]] ? CORRECTED : matches.statuses[idOfRow[row]],
  );
  return { found, statuses };
}

/**
 * A barcode is cut at a fixed length, so a lost base draws in a stranger at its end, and one error counts as two. So
 * does a stray base after the adapter. The two shorter cuts must not disagree, and neither may be ambiguous.
 */
async function matchRecut(
  { bytes, starts, ends }: Spans,
  { found, statuses }: Matched,
  match: (spans: Spans) => Promise<Matched>,
): Promise<void> {
  const rows = indicesWhere(starts.length, (row) => statuses[row] === UNMATCHED && starts[row] < ends[row]);
  const [from, to] = [take(starts, rows), take(ends, rows)];
  const head = await match({ bytes, starts: from, ends: to.map((end) => end - 1) });
  const tail = await match({ bytes, starts: from.map((start) => start + 1), ends: to });
  for (let index = 0; index < rows.length; index++) {
    const [one, other] = [head.found[index], tail.found[index]];
    const isAmbiguous = head.statuses[index] === AMBIGUOUS || tail.statuses[index] === AMBIGUOUS;
    if (isAmbiguous || (one !== other && one !== NONE && other !== NONE)) statuses[rows[index]] = AMBIGUOUS;
    else if (one !== NONE || other !== NONE)
      [found[rows[index]], statuses[rows[index]]] = [one === NONE ? other : one, CORRECTED];
  }
}

/** Labels that are not plain DNA, such as `ACGT-1` or `well7`, were settled by whoever wrote them. */
async function byCounts(raw: TextColumn, reads: Float64Array, rules: SearchRules, run: EngineRun): Promise<Corrected> {
  const { offsets, bytes } = raw;
  const statuses = new Uint8Array(reads.length).map((_, row) =>
    offsets[row] === offsets[row + 1] ? UNMATCHED : EXACT,
  );
  if (rules.distance === 0 || findInvalid(bytes, 0, bytes.length) >= 0 || bytes.includes(HYPHEN))
    return { texts: raw, statuses };
  const { set, idOfRow } = distinct(spansOf(raw), reads);
  const settings = { rules, ratio: MISREAD_RATIO, maxEntries: run.maxEntries };
  const { labels } = await run.stage('search', () => directional(set, run.search, settings));
  const { clusterOf, representatives } = numberClusters(set, labels);
  const leaders = idOfRow.map((id) => (id === NONE ? NONE : representatives[clusterOf[id]]));
  for (let row = 0; row < reads.length; row++) {
    if (leaders[row] !== idOfRow[row]) statuses[row] = CORRECTED;
    else if (leaders[row] === NONE) statuses[row] = UNMATCHED;
  }
  return { texts: spell(set, leaders), statuses };
}

/** Rows that the engine could not take have no id. */
function distinct(
  { bytes, starts, ends }: Spans,
  counts: Float64Array | null,
): { set: SequenceSet; idOfRow: Uint32Array } {
  const usable = ends.map((end, row) =>
    end - starts[row] <= MAX_LENGTH && findInvalid(bytes, starts[row], end) < 0 ? end : starts[row],
  );
  const counter = new DistinctCounter({ dropUnknown: false, bothStrands: false, mapRows: true });
  const sequences = joinSpans([{ bytes, starts, ends: usable }]);
  counter.add({ size: starts.length, sequences, counts, groups: [], place: () => 'the barcodes' });
  const { set, idOfRow } = counter.finish();
  return { set, idOfRow: idOfRow ?? new Uint32Array(0) };
}

/** Where a barcode ends without Cell Ranger's `-1`. */
function withoutSuffix(bytes: Uint8Array, start: number, end: number): number {
  let at = end - 1;
  while (at > start && bytes[at] >= 48 && bytes[at] <= 57) at--;
  return at > start && at < end - 1 && bytes[at] === HYPHEN ? at : end;
}

/** The SAM specification joins the parts of a barcode by `-`, and STARsolo by `_`. Lists have neither. */
function withoutSeparators(raw: TextColumn): TextColumn {
  const { bytes, offsets } = raw;
  const joined = { bytes: new Uint8Array(bytes.length), offsets: new Int32Array(offsets.length) };
  for (let row = 0, length = 0; row + 1 < offsets.length; row++) {
    for (let at = offsets[row], end = withoutSuffix(bytes, at, offsets[row + 1]); at < end; at++) {
      if (bytes[at] !== HYPHEN && bytes[at] !== UNDERSCORE) joined.bytes[length++] = bytes[at];
    }
    joined.offsets[row + 1] = length;
  }
  return joined;
}
