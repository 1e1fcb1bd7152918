import { Readable } from 'node:stream';
import { type RecordBatch, RecordBatchReader, Schema } from 'apache-arrow';
import { writeArrowStream } from '../../formats/arrow/write-arrow.js';
import { utf8Data } from '../../formats/columns/text-column.js';
import type { Block } from '../../search/blocks.js';
import type { ShardPlan } from '../../search/shards/shard-plan.js';
import { range } from '../../sequences/arrays.js';
import { GroupKeys } from '../../sequences/group-keys.js';
import { widthOf, wordCount } from '../../sequences/packed.js';
import type { Summary } from '../../summary.js';
import type { ClusterOptions } from '../cluster.js';
import type { DistinctInput } from '../engine/read-distinct.js';
import { BATCH_ROWS, groupFields, recordBatch } from '../results/result-columns.js';
import { type Arrays, type StepFile, StepFormat } from './step-file.js';

const CHUNK_WORDS = 2 ** 17;

/** `groupTable` and `rowTable` hold Arrow streams: the groups' names in order, and the input as given. */
const COLUMNS = {
  planes: 'Int32',
  unknown: 'Int32',
  groups: 'Uint32',
  ids: 'Uint32',
  lengths: 'Uint16',
  starts: 'Uint32',
  counts: 'Uint32',
  wideCounts: 'Float64',
  rowCounts: 'Float64',
  idOfRow: 'Uint32',
  groupTable: 'Uint8',
  rowTable: 'Uint8',
} as const;
type Column = keyof typeof COLUMNS;
type InputArrays = { [Name in Column]?: Arrays<typeof COLUMNS>[Name] | null };

export interface PreparedHead {
  /** Ties shards to the file that they were searched from. */
  run: string;
  options: ClusterOptions;
  summary: Summary;
  /** The memory that the input takes until it has been clustered. */
  heldBytes: number;
  plan: ShardPlan;
}

interface Layout {
  /** Each has the batches from `from` up to `to`. */
  blocks: { maxLength: number; wildcards: number; from: number; to: number }[];
  /** It has the batches from `from` on, each with the next stretch of one column. */
  input: { from: number; size: number; maxLength: number; lengths: Partial<Record<Column, number>> };
}

/** The head, then the plan's blocks for the shards, then the distinct input for the merge. */
export const PREPARED = new StepFormat<typeof COLUMNS, PreparedHead & Layout>('prepare', COLUMNS);
export type PreparedFile = StepFile<typeof COLUMNS, PreparedHead & Layout>;

const chunkRows = ({ maxLength }: Block): number => Math.floor(CHUNK_WORDS / widthOf(maxLength));

export async function* writePrepared(
  head: PreparedHead,
  blocks: Block[],
  input: DistinctInput,
): AsyncGenerator<RecordBatch> {
  const { set } = input;
  const arrays = Object.entries(arraysOf(input)).flatMap(([name, array]) => (array ? [{ name, array }] : []));
  let from = 1;
  const places = blocks.map((block) => {
    const place = { maxLength: block.maxLength, wildcards: block.wildcards, from };
    from += Math.ceil(block.size / chunkRows(block));
    return { ...place, to: from };
  });
  const lengths = Object.fromEntries(arrays.map(({ name, array }) => [name, array.length]));
  yield PREPARED.head({ ...head, blocks: places, input: { from, size: set.size, maxLength: set.maxLength, lengths } });

  for (const block of blocks) {
    const width = widthOf(block.maxLength);
    for (let first = 0; first < block.size; first += chunkRows(block)) {
      const end = Math.min(block.size, first + chunkRows(block));
      yield PREPARED.batch({
        planes: block.planes.subarray(2 * width * first, 2 * width * end),
        unknown: block.unknown?.subarray(width * first, width * end),
        groups: block.groups?.subarray(first, end),
        ids: block.ids?.subarray(first, end),
      });
    }
  }
  for (const { name, array } of arrays) {
    for (let at = 0; at < array.length; at += 4 * CHUNK_WORDS) {
      yield PREPARED.batch({ [name]: array.subarray(at, at + 4 * CHUNK_WORDS) });
    }
  }
  for (const [name, table] of Object.entries({ groupTable: groupTable(input), rowTable: input })) {
    if (table.schema.fields.length === 0) continue;
    for await (const bytes of writeArrowStream({
      ...table,
      batches: Readable.from(table.batches),
      summary: head.summary,
    })) {
      yield PREPARED.batch({ [name]: bytes });
    }
  }
}

function arraysOf({ set, idOfRow, rowCounts }: DistinctInput): InputArrays {
  const { counts, groups, ragged } = set;
  const planes = set.planes.subarray(0, 2 * wordCount(set));
  const unknown = set.unknown?.subarray(0, wordCount(set));
  const countColumn = counts instanceof Uint32Array ? { counts } : { wideCounts: counts };
  return { planes, unknown, groups, ...ragged, ...countColumn, rowCounts, idOfRow };
}

function groupTable(input: DistinctInput): { schema: Schema; batches: Iterable<RecordBatch> } {
  const { groupKeys: keys, groupNames } = input;
  const schema = new Schema(groupFields(input));
  function* batches(): Generator<RecordBatch> {
    for (let from = 0; keys && from < keys.size; from += BATCH_ROWS) {
      const groups = range(Math.min(BATCH_ROWS, keys.size - from), from);
      const columns = groupNames.map((_, column) => utf8Data(keys.spell(column, groups)));
      yield recordBatch(schema, columns);
    }
  }
  return { schema, batches: batches() };
}

export async function* readBlock(file: PreparedFile, index: number): AsyncGenerator<Block> {
  const { maxLength, wildcards, from, to } = file.head.blocks[index];
  const orNull = <Values extends { length: number }>(array: Values): Values | null => (array.length > 0 ? array : null);
  for (let batch = from; batch < to; batch++) {
    const { planes, unknown, groups, ids } = (await file.read(batch)).arrays;
    const size = planes.length / 2 / widthOf(maxLength);
    const optional = { unknown: orNull(unknown), groups: orNull(groups), ids: orNull(ids) };
    yield { size, planes, maxLength, wildcards, ragged: null, ...optional };
  }
}

/** Gives back what `writePrepared` was given, in the same batches. */
export async function readInput(file: PreparedFile): Promise<DistinctInput> {
  const { from, size, maxLength, lengths: sizes } = file.head.input;
  const arrays: InputArrays = {};
  const filled = new Map<Column, number>();
  const streams = { groupTable: [] as Uint8Array[], rowTable: [] as Uint8Array[] };
  for (const [name, length] of Object.entries(sizes)) {
    Object.assign(arrays, { [name]: new globalThis[`${COLUMNS[name as Column]}Array`](length) });
  }
  for (let batch = from; batch < file.batchCount; batch++) {
    const stored = (await file.read(batch)).arrays;
    for (const name of Object.keys(COLUMNS) as Column[]) {
      if (stored[name].length === 0) continue;
      if (name === 'groupTable' || name === 'rowTable') streams[name].push(stored[name]);
      else arrays[name]?.set(stored[name], filled.get(name));
      filled.set(name, (filled.get(name) ?? 0) + stored[name].length);
    }
  }
  const { lengths, starts, unknown = null, groups = null, idOfRow = null, rowCounts = null } = arrays;
  const planes = arrays.planes ?? new Int32Array(0);
  const counts = arrays.wideCounts ?? arrays.counts ?? new Uint32Array(0);
  const ragged = lengths && starts ? { lengths, starts } : null;
  const set = { size, maxLength, planes, unknown, ragged, counts, groups };

  const named = readStream(streams.groupTable);
  const groupNames = named.schema.fields.map(({ name }) => name);
  const groupKeys = groupNames.length > 0 ? new GroupKeys() : null;
  for (const { data, numRows } of named.batches) {
    const columns = data.children.map(({ values, valueOffsets }) => ({ bytes: values, offsets: valueOffsets }));
    groupKeys?.number(columns, numRows);
  }
  return { set, idOfRow, rowCounts, groupNames, groupKeys, ...readStream(streams.rowTable) };
}

function readStream(chunks: Uint8Array[]): { schema: Schema; batches: RecordBatch[] } {
  if (chunks.length === 0) return { schema: new Schema([]), batches: [] };
  const reader = RecordBatchReader.from(chunks).open();
  const { schema } = reader;
  // The reader makes up an empty batch for a stream that has none.
  return { schema, batches: reader.readAll().filter(({ numRows }) => numRows > 0) };
}
