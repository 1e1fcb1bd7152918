import { HamtileError } from '../../errors.js';
import { sampleOfFile } from '../../formats/reads/file-names.js';
import type { Source } from '../../formats/source.js';
import { suggest } from '../../operations/options/suggest.js';
import { lastPart } from '../bulk/samples.js';
import { Faults } from '../faults.js';
import type { Run } from '../run.js';
import { readSheet } from '../sheet.js';
import { decodeText, wholeBytes } from '../whole-bytes.js';

/** The files that go by one name in the taglist. */
export interface Library {
  name: string;
  sources: Source[];
  tags: string[];
}

interface Entry {
  place: string;
  /** Empty where it is that of the entry before. */
  name: string;
  tag: string;
}

const COLUMNS = {
  name: { names: ['fastq', 'file', 'fastq name', 'name'], required: 'column' },
  tag: { names: ['tag', 'index'], required: 'cells' },
} as const;
const HEADER = /^(fastq|file|fastq name|name)\s+(tag|index)\b/i;
const TAG = /^[ACGT]+$/i;
const MOST_SLIPS = 20;
const MAX_BYTES = 16e6;

/** Gives each input file its tags. The list may name other files too. */
export async function readTaglist(run: Run): Promise<Library[]> {
  const { taglist = [], input } = run.inputs;
  if (taglist.length === 0) throw new HamtileError('usage', '--taglist is required with reads. It names their tags.');
  const faults = new Faults();
  const libraries = new Map<string, Library>();
  for (const source of taglist) {
    let library: Library | undefined;
    const entries = await readEntries(run, source, faults);
    if (entries.filter(({ tag }) => !TAG.test(tag)).length > Math.max(MOST_SLIPS, entries.length / 2)) {
      throw new HamtileError('input', `${source.name}: most lines have no tag. Check that it is the taglist.`);
    }
    for (const { place, name, tag } of entries) {
      if (name !== '') {
        library = libraries.get(name) ?? { name, sources: [], tags: [] };
        libraries.set(name, library);
      }
      const bases = tag.toUpperCase();
      // The sheet's reader has reported it.
      if (tag === '') continue;
      if (!TAG.test(tag)) faults.add(place, `the tag must be bases, not "${tag.slice(0, 200)}".`);
      else if (!library) faults.add(place, "this tag belongs to no file. Put the FASTQ file's name before it.");
      else if (library.tags.includes(bases)) faults.add(place, `${library.name} already has ${bases}. Keep one.`);
      else library.tags.push(bases);
    }
  }
  for (const source of input) {
    const file = lastPart(source.name);
    const names = [file, file.replace(/(\.(fastq|fq|txt|gz|bz2|zst))+$/i, ''), sampleOfFile(file, false)];
    const library = names.map((name) => libraries.get(name)).find(Boolean);
    const near = suggest(names[1], [...libraries.keys()]);
    if (library) library.sources.push(source);
    else faults.add(source.name, `the taglist has no "${names[1]}".${near} Add it, or leave the file out.`);
  }
  faults.throwIfAny();
  return [...libraries.values()].filter(({ sources }) => sources.length > 0);
}

/** A taglist's lines are indented and ragged, so only a binary file, a CSV file or one with a header is a sheet. */
async function readEntries(run: Run, source: Source, faults: Faults): Promise<Entry[]> {
  const asSheet = async (sheet: Source): Promise<Entry[]> => {
    const rows = await readSheet(run, [sheet], { columns: COLUMNS, headerless: ['name', 'tag'] }, faults);
    return rows.map(({ place, cells }) => ({ place, ...cells }));
  };
  if (!('chunks' in source)) return asSheet(source);
  const bytes = await wholeBytes(source, MAX_BYTES, 'a taglist');
  const lines = decodeText(bytes)
    .split(/\r\n?|\n/)
    .map((line, index) => ({ place: `${source.name} line ${index + 1}`, words: line.trim() }))
    .filter(({ words }) => words !== '' && !words.startsWith('#'));
  const isSheet = ({ words }: { words: string }): boolean =>
    /[,;"]/.test(words) || words.includes('\0') || HEADER.test(words);
  if (lines.some(isSheet)) {
    return asSheet({
      ...source,
      async *chunks() {
        yield bytes;
      },
    });
  }
  return lines.map(({ place, words }) => {
    const gap = Math.max(words.lastIndexOf(' '), words.lastIndexOf('\t')) + 1;
    return { place, name: words.slice(0, gap).trim(), tag: words.slice(gap) };
  });
}
