import { HamtileError } from '../../errors.js';
import { textFromStrings } from '../../formats/columns/text-column.js';
import { splitHeaders } from '../../formats/reads/headers.js';
import { emptySpans, type Spans, spanText } from '../../formats/reads/spans.js';
import type { Source } from '../../formats/source.js';
import { EngineRun } from '../../operations/engine/engine-run.js';
import { openInput } from '../../operations/input/open-input.js';
import { filterBases, filterLengths } from '../../reads/filters.js';
import type { Reads, Step } from '../../reads/reads.js';
import { indicesWhere } from '../../sequences/arrays.js';
import { MAX_LENGTH } from '../../sequences/packed.js';
import type { TextColumn } from '../../sequences/rows.js';
import { droppedBy, type ReadFates } from '../bulk/read-fates.js';
import { total } from '../bulk/sequence-counts.js';
import type { Run } from '../run.js';
import type { CheckedDefinition } from './array-definition.js';
import type { ReadLayout } from './layout.js';
import type { Tally } from './tally.js';
import { TallyBuilder } from './tally-builder.js';
import { trimFlanks } from './trim.js';

/** A column of text has 32-bit offsets. */
const MAX_TEXT_BYTES = 2.5e9;
const BYTES_PER_NAME = 300;
/** The capital of each base, and 0 for any other byte. */
const CAPITALS = Uint8Array.from({ length: 256 }, (_, byte) => {
  const letter = String.fromCharCode(byte).toUpperCase().replace('U', 'T');
  return /^[ACGT]$/.test(letter) ? letter.charCodeAt(0) : 0;
});

export interface ReadSample extends Omit<ReadFates, 'name'> {
  tally: Tally;
  /** Where reads go by their names: each that was dropped, with the reason. */
  rejected: [string, string][];
}

/** Cuts the tags and the insert out of every read, and counts them. */
export async function readSample(
  run: Run,
  sources: Source[],
  array: CheckedDefinition,
  layout: ReadLayout,
): Promise<ReadSample> {
  const { budget, summary } = await EngineRun.start('carlin', run.resources, run.context);
  const builder = new TallyBuilder();
  const names = layout.unit === 'sequence' ? new UniqueNames() : undefined;
  const rejected: ReadSample['rejected'] = [];
  const stepsByLabel = new Map<string, Step[]>();
  const consume: Step = (reads) => {
    const label = arrayRead(run, reads, layout);
    const steps = stepsByLabel.get(label) ?? [...trimFlanks(array, layout, label), ...filters(array, layout, label)];
    stepsByLabel.set(label, steps);
    for (const step of steps) step(reads);
    const { size, dropped, fields, templates, records } = reads;
    const spans = [templates.get(label), fields.get('cell'), fields.get('umi')].map(
      (bases) => bases?.sequences() ?? emptySpans(new Uint8Array(0), size),
    );
    const [insert, cell, umi] = takeKnownBases(reads, spans);
    const kept = indicesWhere(size, (row) => dropped[row] === 0);
    const named = names?.of(reads);
    for (const [row, name] of named?.entries() ?? [])
      if (dropped[row]) rejected.push([name, reads.reasons[dropped[row] - 1]]);
    const tag = named ? textFromStrings(named.filter((_, row) => dropped[row] === 0)) : umi;
    const counts = new Float64Array(kept.length).fill(1);
    for (let index = 0; records.counts && index < kept.length; index++) counts[index] = records.counts[kept[index]];
    builder.add({ cell, umi: tag, insert }, counts);
    const subject = `${sources[0].name}: counting its inserts`;
    if (names) run.heap.require(BYTES_PER_NAME * size, subject);
    budget.require(builder.peakBytes, subject);
    if (builder.textBytes > MAX_TEXT_BYTES) {
      throw new HamtileError('limit', `${subject} passes the limit of 2.5 GB of distinct ones. Split the sample.`);
    }
  };
  const keepReads = [layout.flankRead ?? 'none'];
  const { tables } = await openInput(sources, { ...layout.cuts, keepReads, consume }, summary, run.context);
  for await (const table of tables) for await (const _ of table.batches);
  run.note(summary);
  const [tally, dropped] = [builder.finish(), droppedBy(summary)];
  return { tally, rejected, dropped, reads: total(tally.rows.reads) + total(Object.values(dropped)) };
}

function arrayRead(run: Run, { templates, given, records }: Reads, { flankRead, unit }: ReadLayout): string {
  const label = flankRead ?? [...templates.keys()].at(-1) ?? '';
  if (!templates.has(label)) {
    const cause = `the layout leaves no bases of ${flankRead ?? 'any read'} for the array`;
    throw new HamtileError(
      'usage',
      `${records.place(0)}: ${cause}. Check --flank-read, and end its structure with +T.`,
    );
  }
  if (unit !== 'cell' && templates.size > 1 && given.size > 1) {
    run.warn(
      `The reads have mates, and the array was sought only in ${label}. Merge the pairs first or, for single cells, set --preset.`,
    );
  }
  return label;
}

/** Tags from a read's name, or from a format without qualities, pass the tests of quality. */
function filters({ minLength }: CheckedDefinition, { minMeanQuality, minQuality }: ReadLayout, label: string): Step[] {
  const tags = ({ fields }: Reads) => [...fields.values()];
  return [
    filterLengths({ minLength, maxLength: MAX_LENGTH }, ({ templates }) => [templates.get(label) ?? []].flat()),
    filterLengths({ minLength: 1, maxLength: MAX_LENGTH }, tags),
    filterBases({ minMeanQuality: minMeanQuality || undefined, minQuality: minQuality || undefined }, (reads) =>
      tags(reads).filter((bases) => bases.qualities()),
    ),
  ];
}

/** Drops the rows with anything but a base in any part, and gives each part of the others in capitals. */
function takeKnownBases(reads: Reads, parts: Spans[]): TextColumn[] {
  const { size, dropped } = reads;
  const unknown = reads.reason('unknownBase');
  const columns = parts.map(({ starts, ends }) => {
    let length = 0;
    for (let row = 0; row < size; row++) length += ends[row] - starts[row];
    return { bytes: Buffer.allocUnsafe(length), offsets: new Int32Array(size + 1) };
  });
  for (let row = 0, kept = 0; row < size; row++) {
    for (let part = 0; part < parts.length && dropped[row] === 0; part++) {
      const { bytes: from, starts, ends } = parts[part];
      const { bytes, offsets } = columns[part];
      let to = offsets[kept];
      let signs = 0;
      for (let at = starts[row], end = ends[row]; at < end; at++) {
        const capital = CAPITALS[from[at]];
        bytes[to++] = capital;
        signs |= capital - 1;
      }
      offsets[kept + 1] = to;
      if (signs < 0) dropped[row] = unknown;
    }
    if (dropped[row] === 0) kept++;
  }
  return columns;
}

/** Each read is a molecule of its own, so a name that comes again is numbered. */
class UniqueNames {
  readonly #uses = new Map<string, number>();

  of({ records, size }: Reads): string[] {
    const [names] = splitHeaders(records.headers);
    return Array.from({ length: size }, (_, row) => {
      const name = spanText(names, row) || 'unnamed';
      const use = (this.#uses.get(name) ?? 0) + 1;
      this.#uses.set(name, use);
      return use === 1 ? name : `${name} (${use})`;
    });
  }
}
