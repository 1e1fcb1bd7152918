import { type Data, Field, Int64, makeData, Schema, Utf8 } from 'apache-arrow';
import { utf8DataFromStrings } from '../columns/text-column.js';
import { uniqueNames } from '../columns/unique-names.js';
import { checkShape } from '../limits.js';
import { once } from '../reads/read-batch.js';
import { spanText } from '../reads/spans.js';
import { spool } from '../spool.js';
import type { OpenSource, Table, TableBatch } from '../table.js';
import { Attributes } from './attributes.js';
import { CELL, type Features, readFeatures } from './gff-lines.js';

const FIXED_COLUMNS = ['seqid', 'source', 'feature', 'start', 'end', 'score', 'strand', 'phase'];

/** What a batch of GFF has beyond other batches. */
export type FeatureBatch = TableBatch & { features: Features };

/** Reads GFF3, GFF2 and GTF with a column for each attribute. A first pass finds which attributes there are. */
export async function readGff(source: OpenSource): Promise<Table> {
  const stored = source.options.withoutAttributes ? undefined : await spool(source);
  const read = (comments: string[]): AsyncGenerator<Features> =>
    readFeatures(stored ? { ...source, bytes: stored.stream(0) } : source, comments);
  const attributes = new Attributes();
  const keys = new Set<string>();
  const comments: string[] = [];
  for await (const features of stored ? read(comments) : []) {
    for (let row = 0; row < features.size; row++) {
      for (attributes.open(features, row); attributes.next(); ) keys.add(attributes.key());
    }
    checkShape(source.name, FIXED_COLUMNS.length + keys.size, 0);
  }
  const attributeKeys = [...keys];
  const isPosition = (index: number): boolean => index === CELL.start || index === CELL.end;
  const names = uniqueNames([...FIXED_COLUMNS, ...keys]);
  async function* batches(): AsyncGenerator<FeatureBatch> {
    for await (const features of read([])) {
      const { size, cells, place } = features;
      // Features that each have attributes of their own make a table far larger than the file.
      source.countUnpacked(size * keys.size);
      const values = once(() => Array.from({ length: size }, (_, row) => attributes.open(features, row).collect()));
      const column = (index: number): Data => {
        const key = attributeKeys[index - FIXED_COLUMNS.length];
        if (key !== undefined) return utf8DataFromStrings(values().map((found) => found.get(key) ?? null));
        const texts = Array.from({ length: size }, (_, row) => spanText(cells[index], row));
        if (!isPosition(index)) return utf8DataFromStrings(texts);
        return makeData({ type: new Int64(), data: BigInt64Array.from(texts, BigInt) });
      };
      yield { size, column, place, features };
    }
  }
  const fields = names.map((name, index) => new Field(name, isPosition(index) ? new Int64() : new Utf8(), true));
  return { schema: new Schema(fields), batches: batches(), roles: { count: null }, comments };
}
