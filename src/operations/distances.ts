import type { Data, Field, RecordBatch } from 'apache-arrow';
import * as v from 'valibot';
import { HamtileError } from '../errors.js';
import { textAt, validityOf } from '../formats/columns/text-column.js';
import { forEachSharedGroup } from '../search/joins.js';
import { openMatrix, type Strip } from '../search/matrix.js';
import { INCOMPARABLE } from '../sequences/distance.js';
import type { SequenceSet } from '../sequences/packed.js';
import { rankOrder } from '../sequences/rank.js';
import { spell } from '../sequences/spell.js';
import { EngineRun } from './engine/engine-run.js';
import { type DistinctInput, type OtherFigures, readDistinct } from './engine/read-distinct.js';
import type { Operation } from './operation.js';
import { againstInput, againstOf, againstOptions } from './options/against.js';
import { metricOptions, resourceOptions, searchRules } from './options/engine-options.js';
import { extractionInputs } from './options/extraction-options.js';
import { inputOptions } from './options/input-options.js';
import { choice } from './options/option.js';
import {
  distanceColumn,
  distanceField,
  groupColumns,
  groupFields,
  recordBatch,
  resultSchema,
  sequenceColumn,
  textField,
} from './results/result-columns.js';

/** A batch has objects for each column, and those must stay well within the JavaScript heap. */
const MAX_WIDE_COLUMNS = 100_000;
const WIDE_STRIP_CELLS = 2 ** 23;
const LONG_STRIP_CELLS = 2 ** 16;

const options = v.strictObject({
  ...metricOptions,
  view: v.optional(
    choice({ description: 'A column per sequence, or a row per cell. The default is long only with groups.' }, [
      'wide',
      'long',
    ]),
  ),
  ...againstOptions,
  ...inputOptions,
  device: resourceOptions.device,
  maxMemory: resourceOptions.maxMemory,
});

export interface DistancesFigures {
  /** Distinct sequences. */
  sequences: number;
  /** Distances in the result. */
  entries: number;
  against?: OtherFigures;
}

interface Layout {
  fields: Field[];
  stripCells: number;
  /** Whether a row of the matrix may be split between batches. */
  splitsRows: boolean;
  columns(strip: Strip, distances: Uint16Array): Data[];
}

export const distances: Operation<typeof options.entries, DistancesFigures> = {
  name: 'distances',
  description: 'Write the distance between every two sequences, strip by strip.',
  extraInputs: { ...againstInput, ...extractionInputs },
  options,
  async run(inputs, options, context) {
    const run = await EngineRun.start('distances', options, context);
    const input = await readDistinct(run, inputs, options, {}, againstOf(inputs, options));
    const { set: left, other } = input;
    const right = other?.set ?? left;
    const whole = wholeMatrix(left, right);
    const cells = whole.to.reduce((sum, to, row) => sum + to - whole.from[row], 0);
    const isWide = (options.view ?? (right.groups ? 'long' : 'wide')) === 'wide';
    const layout = isWide ? wideLayout(input, right, whole.columns) : longLayout(input, right);
    const schema = resultSchema(groupFields(input), layout.fields, run.summary.warnings);
    const measure = await openMatrix(left, right, searchRules(options, 0), cells, run.search);
    async function* batches(): AsyncGenerator<RecordBatch> {
      for (const strip of cutStrips(whole, layout))
        yield recordBatch(schema, layout.columns(strip, await measure(strip)));
    }
    const figures = { sequences: left.size, entries: cells, ...(other && { against: other.figures }) };
    return run.result<DistancesFigures>(schema, batches, figures, isWide ? left.size : cells);
  },
};

/** Rows and columns in rank order, each row against the columns of its group. */
function wholeMatrix(left: SequenceSet, right: SequenceSet): Strip {
  const rows = rankOrder(left.counts, left.groups);
  const [from, to] = [new Uint32Array(left.size), new Uint32Array(left.size)];
  forEachSharedGroup(left, right, (leftFrom, leftTo, rightFrom, rightTo) => {
    from.fill(rightFrom, leftFrom, leftTo);
    to.fill(rightTo, leftFrom, leftTo);
  });
  return { rows, columns: left === right ? rows : rankOrder(right.counts, right.groups), from, to };
}

function* cutStrips({ rows, columns, from, to }: Strip, { stripCells, splitsRows }: Layout): Generator<Strip> {
  for (let first = 0, end = 0; first < rows.length; first = end) {
    let cells = to[end] - from[end++];
    while (end < rows.length && end - first < LONG_STRIP_CELLS && cells + to[end] - from[end] <= stripCells)
      cells += to[end] - from[end++];
    const strip = {
      rows: rows.subarray(first, end),
      columns,
      from: from.subarray(first, end),
      to: to.subarray(first, end),
    };
    if (cells <= stripCells || !splitsRows) {
      if (cells > 0 || !splitsRows) yield strip;
      continue;
    }
    for (let column = from[first]; column < to[first]; column += stripCells) {
      yield { ...strip, from: Uint32Array.of(column), to: Uint32Array.of(Math.min(to[first], column + stripCells)) };
    }
  }
}

function wideLayout(input: DistinctInput, right: SequenceSet, order: Uint32Array): Layout {
  if (right.groups)
    throw new HamtileError('usage', 'Each group has a matrix of its own, so --group-by needs --view long.');
  if (right.size > MAX_WIDE_COLUMNS) {
    throw new HamtileError(
      'limit',
      `The matrix would have ${right.size.toLocaleString('en')} columns, and the limit of the wide view is 100,000. Use --view long, or hamtile pairs for the close pairs alone.`,
    );
  }
  const names = spell(right, order);
  return {
    fields: [textField('sequence'), ...Array.from(order, (_, column) => distanceField(textAt(names, column), true))],
    stripCells: WIDE_STRIP_CELLS,
    splitsRows: false,
    columns({ rows }, distances) {
      const columns = [...groupColumns(input, input.set, rows), sequenceColumn(input.set, rows)];
      const transposed = new Uint16Array(distances.length);
      for (let column = 0, at = 0; column < order.length; column++) {
        for (let row = 0; row < rows.length; row++) transposed[at++] = distances[row * order.length + column];
        columns.push(nullWhereIncomparable(transposed.subarray(at - rows.length, at)));
      }
      return columns;
    },
  };
}

function longLayout(input: DistinctInput, right: SequenceSet): Layout {
  return {
    fields: [textField('a'), textField('b'), distanceField('distance', true)],
    stripCells: LONG_STRIP_CELLS,
    splitsRows: true,
    columns({ rows, columns, from, to }, distances) {
      const [a, b] = [new Uint32Array(distances.length), new Uint32Array(distances.length)];
      for (let row = 0, at = 0; row < rows.length; row++) {
        for (let column = from[row]; column < to[row]; column++, at++) {
          a[at] = rows[row];
          b[at] = columns[column];
        }
      }
      const described = [...groupColumns(input, input.set, a), sequenceColumn(input.set, a), sequenceColumn(right, b)];
      return [...described, nullWhereIncomparable(distances)];
    },
  };
}

function nullWhereIncomparable(distances: Uint16Array): Data {
  const hasNulls = distances.includes(INCOMPARABLE);
  return distanceColumn(
    distances,
    hasNulls ? validityOf(distances.length, (row) => distances[row] !== INCOMPARABLE) : undefined,
  );
}
