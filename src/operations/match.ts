import type { Data, Field, RecordBatch } from 'apache-arrow';
import * as v from 'valibot';
import { HamtileError } from '../errors.js';
import { gatherText, textFromStrings, utf8Data, validityOf } from '../formats/columns/text-column.js';
import { MATCH_STATUSES, type Matches, matchSequences, UNMATCHED } from '../search/match.js';
import { take } from '../sequences/arrays.js';
import { MAX_LENGTH, NONE, type SequenceSet } from '../sequences/packed.js';
import { rankOrder } from '../sequences/rank.js';
import { EngineRun } from './engine/engine-run.js';
import { type OtherFigures, readDistinct } from './engine/read-distinct.js';
import type { Operation } from './operation.js';
import { distanceOption, metricOptions, resourceOptions, searchRules } from './options/engine-options.js';
import { extractionInputs } from './options/extraction-options.js';
import { inputOptions } from './options/input-options.js';
import { choice, integer, text } from './options/option.js';
import {
  annotatedRows,
  countColumn,
  countField,
  distanceColumn,
  distanceField,
  groupColumns,
  groupFields,
  inBatches,
  recordBatch,
  resultSchema,
  sequenceColumn,
  takeOr,
  textField,
  validWhere,
} from './results/result-columns.js';

const options = v.strictObject({
  distance: distanceOption,
  margin: v.optional(
    integer({ description: 'How much further away than the best reference every other must be.' }, 0, MAX_LENGTH),
    1,
  ),
  ...metricOptions,
  view: v.optional(
    choice({ description: 'One row per distinct sequence or per input row.' }, ['sequences', 'rows']),
    'sequences',
  ),
  referenceColumn: v.optional(text({ description: 'The column of sequences in the reference list.', value: 'NAME' })),
  ...inputOptions,
  ...resourceOptions,
});

export interface MatchFigures {
  /** Distinct sequences. */
  sequences: number;
  reference: OtherFigures;
  statuses: Record<'exact' | 'corrected' | 'ambiguous' | 'unmatched', { sequences: number; count: number }>;
}

export const match: Operation<typeof options.entries, MatchFigures> = {
  name: 'match',
  description: 'Correct sequences against a list of known ones.',
  extraInputs: {
    reference: { description: 'The known sequences, such as a whitelist.', required: true },
    ...extractionInputs,
  },
  options,
  async run(inputs, options, context) {
    const { reference = [] } = inputs;
    const run = await EngineRun.start('match', options, context);
    const list = { sources: reference, column: options.referenceColumn, flag: '--reference-column' };
    // Both sides keep the strand that the user gave them; the search looks at the other.
    const input = await readDistinct(
      run,
      inputs,
      options,
      { mapRows: options.view === 'rows', bothStrands: false },
      list,
    );
    const { set, other } = input;
    if (!other || other.set.size === 0) {
      const name = reference.map((source) => source.name).join(', ');
      throw new HamtileError(
        'input',
        `${name}: the reference list has no sequences. Check the file given as --reference.`,
      );
    }
    const rules = searchRules(options, options.distance);
    const matches = await run.stage('search', () => matchSequences(set, other.set, rules, options.margin, run.search));
    const figures = { sequences: set.size, reference: other.figures, statuses: tally(set, matches) };
    const columns = (ids: Uint32Array): Data[] => matchColumns(matches, other.set, ids);
    if (options.view === 'rows') {
      const schema = resultSchema(input.schema.fields, matchFields(), run.summary.warnings);
      return run.result(
        schema,
        () => annotatedRows(schema, input.batches, input.idOfRow, columns),
        figures,
        input.idOfRow?.length,
      );
    }
    const own = [textField('sequence'), countField('count'), ...matchFields()];
    const schema = resultSchema(groupFields(input), own, run.summary.warnings);
    function* batches(): Generator<RecordBatch> {
      for (const ids of inBatches(rankOrder(set.counts, set.groups))) {
        const described = [
          ...groupColumns(input, set, ids),
          sequenceColumn(set, ids),
          countColumn(take(set.counts, ids)),
        ];
        yield recordBatch(schema, [...described, ...columns(ids)]);
      }
    }
    return run.result(schema, batches, figures, set.size);
  },
};

function matchFields(): Field[] {
  return [textField('match', true), distanceField('distance', true), textField('status', true)];
}

const STATUS_TEXT = textFromStrings([...MATCH_STATUSES, '']);

/** All three are null for a row that was left out. */
function matchColumns(matches: Matches, references: SequenceSet, ids: Uint32Array): Data[] {
  const statuses = takeOr(matches.statuses, ids, MATCH_STATUSES.length);
  const spans = new Int32Array(2 * ids.length);
  for (let at = 0; at < spans.length; at++) spans[at] = STATUS_TEXT.offsets[statuses[at >>> 1] + (at & 1)];
  return [
    sequenceColumn(references, takeOr(matches.references, ids, NONE)),
    distanceColumn(
      takeOr(matches.distances, ids, 0),
      validityOf(ids.length, (row) => statuses[row] < UNMATCHED),
    ),
    utf8Data(gatherText(STATUS_TEXT.bytes, spans), validWhere(ids)),
  ];
}

function tally({ size, counts }: SequenceSet, { statuses }: Matches): MatchFigures['statuses'] {
  const tallies = MATCH_STATUSES.map(() => ({ sequences: 0, count: 0 }));
  for (let id = 0; id < size; id++) {
    tallies[statuses[id]].sequences++;
    tallies[statuses[id]].count += counts[id];
  }
  const [exact, corrected, ambiguous, unmatched] = tallies;
  return { exact, corrected, ambiguous, unmatched };
}
