import { type Data, Field, Float64, makeData, Schema } from 'apache-arrow';
import { takeText, textFromStrings, utf8Data } from '../../formats/columns/text-column.js';
import type { BatchSource } from '../../formats/source.js';
import {
  countColumn,
  countField,
  inBatches,
  numberColumn,
  numberField,
  recordBatch,
  sequenceColumn,
  textField,
} from '../../operations/results/result-columns.js';
import { range, take } from '../../sequences/arrays.js';
import type { Packed } from '../../sequences/packed.js';
import type { BarcodeTable } from './barcode-table.js';
import type { Collapse } from './collapse.js';
import { denseColumns, heightOf, type Matrix } from './matrices.js';
import { TYPES } from './read-table.js';
import type { Sample } from './samples.js';

type Output = Omit<BatchSource, 'name'>;

const SAMPLE_COLUMNS = ['brain', 'region', 'site', 'ourtube'] as const;
const MATRIX_CELLS_AT_ONCE = 2 ** 19;

/** A column of `names[codes[i]]`. */
function named(names: readonly string[], codes: ArrayLike<number>): Data {
  return utf8Data(takeText(textFromStrings(names), codes));
}

/**
 * Rows of the barcode table, after the unnamed row number that the lab's scripts expect. A part's `brain` is written
 * into each of its rows.
 */
export function barcodeRows(
  table: BarcodeTable,
  samples: Sample[],
  parts: { rows: Uint32Array; brain?: string }[],
): Output {
  const schema = new Schema([
    numberField(''),
    ...['vbc_read', 'label', 'type'].map((name) => textField(name)),
    numberField('umi_count'),
    countField('read_count'),
    ...SAMPLE_COLUMNS.map((name) => textField(name)),
  ]);
  function* batches() {
    let written = 0;
    for (const part of parts) {
      const labelled = samples.map((sample) => ({ ...sample, brain: part.brain ?? sample.brain }));
      for (const rows of inBatches(part.rows)) {
        const codes = take(table.sample, rows);
        const ofSample = (key: 'label' | (typeof SAMPLE_COLUMNS)[number]): Data =>
          named(
            labelled.map((sample) => sample[key]),
            codes,
          );
        yield recordBatch(schema, [
          numberColumn(range(rows.length, written)),
          sequenceColumn(table.barcodes, take(table.barcode, rows)),
          ofSample('label'),
          named(TYPES, take(table.type, rows)),
          numberColumn(take(table.umis, rows)),
          countColumn(take(table.reads, rows)),
          ...SAMPLE_COLUMNS.map(ofSample),
        ]);
        written += rows.length;
      }
    }
  }
  return { schema, batches: batches() };
}

export function collapseMap(barcodes: Packed, { replaced }: Collapse): Output {
  const schema = new Schema(['brain', 'vbc_read_orig', 'vbc_read'].map((name) => textField(name)));
  function* batches() {
    for (const { brain, from, to } of replaced) {
      for (const rows of inBatches(range(from.length))) {
        const columns = [from, to].map((ids) => sequenceColumn(barcodes, take(ids, rows)));
        yield recordBatch(schema, [named([brain], new Uint8Array(rows.length)), ...columns]);
      }
    }
  }
  return { schema, batches: batches() };
}

export function matrixRows(table: BarcodeTable, samples: Sample[], matrix: Matrix): Output {
  const labels = matrix.columns.map((sample) => samples[sample].label);
  const fields = labels.map((label) => (matrix.weights ? new Field(label, new Float64(), false) : numberField(label)));
  const schema = new Schema([textField('vbc_read'), ...fields]);
  function* batches() {
    const step = Math.ceil(MATRIX_CELLS_AT_ONCE / labels.length);
    for (let from = 0; from < heightOf(matrix); from += step) {
      const to = Math.min(from + step, heightOf(matrix));
      const ids = take(table.barcode, take(matrix.rows, matrix.starts.subarray(from, to)));
      const columns = denseColumns(table, matrix, from, to).map((data) =>
        matrix.weights ? makeData({ type: new Float64(), data }) : numberColumn(new Uint32Array(data)),
      );
      yield recordBatch(schema, [sequenceColumn(table.barcodes, ids), ...columns]);
    }
  }
  return { schema, batches: batches() };
}
