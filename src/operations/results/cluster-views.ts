import type { Data, Field, RecordBatch, Schema } from 'apache-arrow';
import { type Clusters, membersInOrder, type Spread } from '../../clustering/clusters.js';
import { utf8Data } from '../../formats/columns/text-column.js';
import { range, take } from '../../sequences/arrays.js';
import { NONE } from '../../sequences/packed.js';
import type { TextColumn } from '../../sequences/rows.js';
import type { DistinctInput } from '../engine/read-distinct.js';
import {
  annotatedRows,
  BATCH_ROWS,
  countColumn,
  countField,
  distanceColumn,
  distanceField,
  groupColumns,
  groupFields,
  inBatches,
  numberColumn,
  numberField,
  recordBatch,
  resultSchema,
  sequenceColumn,
  takeOr,
  textField,
  validWhere,
} from './result-columns.js';

export interface Clustering {
  input: DistinctInput;
  clusters: Clusters;
  spread: Spread;
  /** Spells the consensus of the clusters with those numbers, where it was asked for. */
  consensus: ((numbers: Uint32Array) => TextColumn) | null;
}

interface View {
  schema: Schema;
  rowCount: number;
  batches(): Iterable<RecordBatch>;
}

function clustersView({ input, clusters, spread, consensus }: Clustering, warnings: string[]): View {
  const own = [
    numberField('cluster'),
    textField('representative'),
    countField('count'),
    numberField('members'),
    distanceField('radius'),
  ];
  const schema = resultSchema(groupFields(input), consensus ? [...own, textField('consensus')] : own, warnings);
  function* batches(): Generator<RecordBatch> {
    for (let from = 0; from < clusters.size; from += BATCH_ROWS) {
      const to = Math.min(clusters.size, from + BATCH_ROWS);
      const numbers = range(to - from, from);
      const representatives = clusters.representatives.subarray(from, to);
      yield recordBatch(schema, [
        ...groupColumns(input, input.set, representatives),
        numberColumn(numbers),
        sequenceColumn(input.set, representatives),
        countColumn(clusters.totals.subarray(from, to)),
        numberColumn(clusters.members.subarray(from, to)),
        distanceColumn(spread.radii.subarray(from, to)),
        ...(consensus ? [utf8Data(consensus(numbers))] : []),
      ]);
    }
  }
  return { schema, rowCount: clusters.size, batches };
}

function sequencesView(clustering: Clustering, warnings: string[]): View {
  const { input, clusters } = clustering;
  const { set } = input;
  const own = [textField('sequence'), countField('count'), ...labelFields(clustering, false)];
  const schema = resultSchema(groupFields(input), own, warnings);
  const order = membersInOrder(set, clusters);
  function* batches(): Generator<RecordBatch> {
    for (const ids of inBatches(order)) {
      const described = [
        ...groupColumns(input, set, ids),
        sequenceColumn(set, ids),
        countColumn(take(set.counts, ids)),
      ];
      yield recordBatch(schema, [...described, ...labelColumns(clustering, ids)]);
    }
  }
  return { schema, rowCount: order.length, batches };
}

function rowsView(clustering: Clustering, warnings: string[]): View {
  const { schema: given, batches, idOfRow } = clustering.input;
  const schema = resultSchema(given.fields, labelFields(clustering, true), warnings);
  return {
    schema,
    rowCount: idOfRow?.length ?? 0,
    batches: () => annotatedRows(schema, batches, idOfRow, (ids) => labelColumns(clustering, ids)),
  };
}

function labelFields({ consensus }: Clustering, nullable: boolean): Field[] {
  const fields = [
    numberField('cluster', nullable),
    textField('representative', nullable),
    distanceField('distance', nullable),
  ];
  return consensus ? [...fields, textField('consensus', nullable)] : fields;
}

function labelColumns({ input, clusters, spread, consensus }: Clustering, ids: Uint32Array): Data[] {
  const numbers = takeOr(clusters.clusterOf, ids, NONE);
  const valid = validWhere(numbers);
  return [
    numberColumn(numbers, valid),
    sequenceColumn(input.set, takeOr(clusters.representatives, numbers, NONE)),
    distanceColumn(takeOr(spread.distances, ids, 0), valid),
    ...(consensus ? [utf8Data(consensus(numbers), valid)] : []),
  ];
}

export const VIEWS = { clusters: clustersView, sequences: sequencesView, rows: rowsView };
