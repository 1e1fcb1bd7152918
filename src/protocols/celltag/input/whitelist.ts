import { sampleText } from '../../../formats/columns/cast.js';
import { mostly } from '../../../formats/columns/cell-kinds.js';
import { textAt, textFromStrings } from '../../../formats/columns/text-column.js';
import type { StartedTable } from '../../../formats/read-tables.js';
import type { Run } from '../../run.js';
import { LEFT_OUT, type Libraries } from '../libraries.js';
import { TextIndex } from '../text-index.js';
import { TAG_TEXT } from './layout.js';
import { columnFor, openTable, reading, refuse, textOf } from './open-table.js';
import { libraryKey, parseTag } from './tag-text.js';

const WAY_OUT = 'Put the library in the name of the file, as in V1_whitelist.csv, or give --library in the same order.';

export interface Whitelist {
  /** The libraries that have one. */
  libraries: Set<number>;
  /** Rows of `libraryKey` and tag. */
  tags: TextIndex;
}

/** `fileLibraries` has the library of each file of `--whitelist`, where that is known. */
export async function readWhitelists(
  run: Run,
  libraries: Libraries,
  fileLibraries: (number | undefined)[],
): Promise<Whitelist> {
  const whitelist: Whitelist = { libraries: new Set(), tags: new TextIndex() };
  for (const [index, source] of (run.inputs.whitelist ?? []).entries()) {
    const origin = { libraries, library: fileLibraries[index], wayOut: WAY_OUT };
    await reading(await openTable(run, source), async (table) => {
      const [tagColumn, libraryColumn] = [findTags(table), columnFor(table, 'library')];
      for await (const batch of table.batches) {
        const texts = textOf(batch, tagColumn);
        const labels = libraryColumn === undefined ? undefined : textOf(batch, libraryColumn);
        const [keys, tags]: string[][] = [[], []];
        for (let row = 0; row < batch.size; row++) {
          const parsed = parseTag(textAt(texts, row), labels ? textAt(labels, row) : '', origin, () =>
            batch.place(row),
          );
          if (!parsed || parsed.library === LEFT_OUT) continue;
          whitelist.libraries.add(parsed.library);
          keys.push(libraryKey(parsed.library));
          tags.push(parsed.tag);
        }
        whitelist.tags.add(textFromStrings(keys), textFromStrings(tags));
      }
    });
  }
  return whitelist;
}

function findTags(table: StartedTable): number {
  const { firstBatch, schema } = table;
  const holdsTags = (column: number): boolean =>
    firstBatch !== undefined && mostly(sampleText(firstBatch.column(column)), (cell) => TAG_TEXT.test(cell));
  const columns = schema.fields.map((_, column) => column).filter(holdsTags);
  if (columns.length === 0) refuse(table.name, 'the list has no tags. Check that it is the right file.');
  const named = columns.length === 1 ? columns[0] : columnFor(table, 'tag');
  return named ?? refuse(table.name, 'several columns hold DNA. Call the one of tags "tag".');
}
