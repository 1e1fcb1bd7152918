import { type Data, Field, Int64, makeData, Schema, Utf8 } from 'apache-arrow';
import { HamtileError } from '../../errors.js';
import { utf8DataFromStrings } from '../columns/text-column.js';
import { uniqueNames } from '../delimited/find-header.js';
import { checkShape } from '../limits.js';
import { type Spool, spool } from '../spool.js';
import type { OpenSource, Table, TableBatch } from '../table.js';
import { LineReader } from '../text/lines.js';

const FIXED_COLUMNS = ['seqid', 'source', 'feature', 'start', 'end', 'score', 'strand', 'phase'];
const MAX_HEADER_LINES = 1000;

interface Feature {
  line: number;
  cells: string[];
  attributes: Map<string, string>;
}

/** Reads GFF3, GFF2 and GTF with a column for each attribute. A first pass finds which attributes there are. */
export async function readGff(source: OpenSource): Promise<Table> {
  const stored = await spool(source);
  const wanted = source.options.attributes;
  const keys = new Set<string>(wanted);
  const comments: string[] = [];
  for await (const features of wanted ? [] : readFeatures(source, stored, comments)) {
    for (const { attributes } of features) for (const key of attributes.keys()) keys.add(key);
    checkShape(source.name, FIXED_COLUMNS.length + keys.size, 0);
  }
  const attributeKeys = [...keys];
  const isPosition = (index: number): boolean => index === 3 || index === 4;
  const names = uniqueNames([...FIXED_COLUMNS, ...keys]);
  async function* batches(): AsyncGenerator<TableBatch> {
    for await (const features of readFeatures(source, stored, [])) {
      // Features that each have attributes of their own make a table far larger than the file.
      source.countUnpacked(features.length * keys.size);
      const column = (index: number): Data => {
        const key = attributeKeys[index - FIXED_COLUMNS.length];
        if (key !== undefined)
          return utf8DataFromStrings(features.map(({ attributes }) => attributes.get(key) ?? null));
        if (!isPosition(index)) return utf8DataFromStrings(features.map(({ cells }) => cells[index]));
        return makeData({ type: new Int64(), data: BigInt64Array.from(features, ({ cells }) => BigInt(cells[index])) });
      };
      yield { size: features.length, column, place: (row) => `${source.name} line ${features[row].line}` };
    }
  }
  const fields = names.map((name, index) => new Field(name, isPosition(index) ? new Int64() : new Utf8(), true));
  return { schema: new Schema(fields), batches: batches(), roles: { count: null }, comments };
}

/** Features some at a time. The comment lines above the first go into `comments`. */
async function* readFeatures(source: OpenSource, stored: Spool, comments: string[]): AsyncGenerator<Feature[]> {
  const lines = new LineReader({ ...source, bytes: stored.stream(0) });
  let line = 0;
  let inHeader = true;
  let ended = false;
  for (let block = await lines.next(); block && !ended; block = await lines.next()) {
    const features: Feature[] = [];
    for (const given of block.toString('utf8', 0, block.length - 1).split('\n')) {
      const text = given.trim();
      line++;
      ended = text === '##FASTA' || text.startsWith('>');
      if (ended) source.warn('the sequences at its end were left out.');
      if (ended) break;
      if (text === '' || /^(?:#|(?:track|browser) )/.test(text)) {
        if (inHeader && text.startsWith('#') && comments.length < MAX_HEADER_LINES) comments.push(text);
        continue;
      }
      inHeader = false;
      const cells = text.split('\t', 10).map((cell) => cell.trim());
      if (cells.length < 8 || !/^\d{1,15}$/.test(cells[3]) || !/^\d{1,15}$/.test(cells[4])) {
        throw new HamtileError(
          'input',
          `${source.name} line ${line}: a GFF line has nine cells between tabs, with whole numbers for start and end. ` +
            'Mend it, or set --input-format delimited.',
        );
      }
      features.push({ line, cells, attributes: parseAttributes(cells[8] ?? '', source.options.attributes) });
    }
    if (features.length > 0) yield features;
  }
}

/** GFF3 writes `key=value` with percent escapes, and GTF `key "value"`. The values of a repeated key are joined. */
function parseAttributes(cell: string, wanted?: string[]): Map<string, string> {
  const attributes = new Map<string, string>();
  // A spreadsheet that saves a GTF file quotes the whole cell.
  const text = /^".*"$/.test(cell) ? cell.slice(1, -1).replaceAll('""', '"') : cell;
  if (text === '.') return attributes;
  for (const [, key, escaped, spaced] of text.matchAll(/([^\s;=]+)(?: ?=([^;]*)|((?:"[^"]*"|[^;"]+|")*))/g)) {
    if (key.startsWith('#')) break;
    if (wanted && !wanted.includes(key)) continue;
    const value =
      escaped === undefined
        ? spaced
            .trim()
            .replace(/" +"/g, ',')
            .replace(/^"(.*)"$/, '$1')
        : decoded(escaped.trim());
    const name = decoded(key);
    attributes.set(name, attributes.has(name) ? `${attributes.get(name)},${value}` : value);
  }
  return attributes;
}

function decoded(text: string): string {
  return text.replace(/(?:%[\dA-F]{2})+/gi, (run) => Buffer.from(run.replaceAll('%', ''), 'hex').toString());
}
