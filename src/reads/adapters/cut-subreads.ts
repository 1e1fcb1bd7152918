import type { Spans } from '../../formats/reads/spans.js';
import { emptySpans, joinSpans, spansOf } from '../../formats/reads/spans.js';
import type { Bases } from '../bases.js';
import { reverseComplement } from '../bases.js';
import type { Matcher } from '../matcher.js';
import type { Adapter, AdapterHit } from './adapter.js';
import type { Subread } from './split-read.js';

/** What a base gets where the input has no qualities. */
const SOME_QUALITY = 73;
const LETTER_N = 78;

/** How a library's molecules are built. */
export interface MoleculeLayout {
  adapters: [Adapter, Adapter];
  /** Finds the fields `cell` and `umi` in a molecule, which it sees from the start of adapter 1 to the end of adapter 2. */
  matcher: Matcher;
  /** A field lies at adapter 2's end, so a subread with only adapter 1 has no barcode. */
  needsBoth: boolean;
  /** The cDNA, read from adapter 1, is the reverse complement of its RNA. */
  isAntisense: boolean;
}

/** A row for each subread. */
export interface CutSubreads {
  /** The barcode and the UMI as they were sequenced, and their qualities, by their SAM tags. */
  labels: Record<'CR' | 'CY' | 'UR' | 'UY', Spans>;
  /** The cDNA, on the strand of its RNA where that is known. */
  sequences: Spans;
  qualities: Spans;
}

/** `rows` has the read of each subread. */
export function cutSubreads(
  reads: Bases,
  rows: ArrayLike<number>,
  subreads: Subread[],
  layout: MoleculeLayout,
): CutSubreads {
  const { adapters, matcher, needsBoth, isAntisense } = layout;
  const [given, scores] = [reads.sequences(), reads.qualities()];
  const around = 2 * Math.max(...adapters.map(({ bases }) => bases.length));
  const room = subreads.reduce((sum, { start, end }) => sum + end - start + around, 0);
  // Each molecule is laid out whole in both, at the same places.
  const [bases, qualities] = [Buffer.allocUnsafe(room), Buffer.allocUnsafe(room)];
  const cdna = emptySpans(bases, subreads.length);
  const captures = matcher.fields.map(() => emptySpans(bases, subreads.length));
  const needsFlip = new Uint8Array(subreads.length);
  const flip = (from: number, to: number): void => {
    reverseComplement(bases, from, to);
    qualities.subarray(from, to).reverse();
  };
  let used = 0;
  for (const [index, { start, end, opener, closer, configuration, strand }] of subreads.entries()) {
    const row = rows[index];
    const shift = scores && scores.ends[row] > scores.starts[row] ? scores.starts[row] - given.starts[row] : undefined;
    const scoreBytes = shift === undefined ? undefined : scores?.bytes;
    /** The adapter as it should be, with the read's bases for its N, so that its errors move no field. */
    const addAdapter = (hit: AdapterHit | undefined): number => {
      if (!hit) return 0;
      const { bases: template, constants } = hit.adapter;
      const from = used;
      used += template.length;
      bases.set(template, from);
      qualities.fill(SOME_QUALITY, from, used);
      if (!hit.opens) reverseComplement(bases, from, used);
      const places =
        constants < template.length ? hit.adapter.align(hit, given.bytes, given.starts[row], given.ends[row]) : [];
      for (let position = 0; position < places.length; position++) {
        if (template[position] !== LETTER_N) continue;
        const to = hit.opens ? from + position : used - 1 - position;
        bases[to] = given.bytes[places[position]];
        if (scoreBytes) qualities[to] = scoreBytes[places[position] + (shift ?? 0)];
      }
      return template.length;
    };
    const first = used;
    const before = addAdapter(opener);
    bases.set(given.bytes.subarray(start, end), used);
    if (scoreBytes) qualities.set(scoreBytes.subarray(start + (shift ?? 0), end + (shift ?? 0)), used);
    else qualities.fill(SOME_QUALITY, used, used + end - start);
    used += end - start;
    const after = addAdapter(closer);
    if (strand === '-') flip(first, used);
    cdna.starts[index] = first + (strand === '-' ? after : before);
    cdna.ends[index] = cdna.starts[index] + end - start;
    needsFlip[index] = Number(isAntisense && strand !== '');
    const hasLabels = configuration === 'full_length' || (configuration === 'single_adapter1' && !needsBoth);
    if (!hasLabels || matcher.match(bases, first, used) < 0) continue;
    for (const [capture, { starts, ends }] of captures.entries()) {
      const [from, to] = [matcher.captures[2 * capture], matcher.captures[2 * capture + 1]];
      if (from < 0) continue;
      [starts[index], ends[index]] = [from, to];
      // The cDNA keeps the longer side of a capture that lies in it.
      if (to <= cdna.starts[index] || from >= cdna.ends[index]) continue;
      if (from - cdna.starts[index] > cdna.ends[index] - to) cdna.ends[index] = Math.max(from, cdna.starts[index]);
      else cdna.starts[index] = Math.min(to, cdna.ends[index]);
    }
  }
  const field = (name: string, bytes: Uint8Array): Spans => {
    const parts = captures.filter((_, capture) => matcher.fields[capture] === name).map((part) => ({ ...part, bytes }));
    return spansOf(joinSpans(parts, subreads.length));
  };
  const labels = {
    CR: field('cell', bases),
    CY: field('cell', qualities),
    UR: field('umi', bases),
    UY: field('umi', qualities),
  };
  for (let index = 0; index < subreads.length; index++)
    if (needsFlip[index]) flip(cdna.starts[index], cdna.ends[index]);
  return { labels, sequences: cdna, qualities: { ...cdna, bytes: qualities } };
}
