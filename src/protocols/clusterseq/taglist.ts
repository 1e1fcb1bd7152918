import { HamtileError } from '../../errors.js';
import { sampleOfFile } from '../../formats/reads/file-names.js';
import type { Source } from '../../formats/source.js';
import { suggest } from '../../operations/options/suggest.js';
import { lastPart } from '../bulk/samples.js';
import { Faults } from '../faults.js';
import type { Run } from '../run.js';
import { readSheet } from '../sheet.js';
import { wholeBytes } from '../whole-bytes.js';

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
const ZIP_START = '504b0304';
const MAX_BYTES = 16e6;

/** Gives each input file its tags. The list may name other files too. */
export async function readTaglist(run: Run): Promise<Library[]> {
  const { taglist = [], input } = run.inputs;
  if (taglist.length === 0) throw new HamtileError('usage', '--taglist is required with reads. It names their tags.');
  const faults = new Faults();
  const libraries = new Map<string, Library>();
  for (const source of taglist) {
    let library: Library | undefined;
    for (const { place, name, tag } of await readEntries(source, faults)) {
      if (name !== '') {
        library = libraries.get(name) ?? { name, sources: [], tags: [] };
        libraries.set(name, library);
      }
      const bases = tag.toUpperCase();
      if (!/^[ACGT]+$/.test(bases)) faults.add(place, `the tag must be bases, not "${tag.slice(0, 200)}".`);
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

/** A taglist's lines are indented and ragged, so only a workbook, a CSV file or a file with a header is a sheet. */
async function readEntries(source: Source, faults: Faults): Promise<Entry[]> {
  const asSheet = async (sheet: Source): Promise<Entry[]> => {
    const rows = await readSheet([sheet], { columns: COLUMNS, headerless: ['name', 'tag'] }, faults);
    return rows.map(({ place, cells }) => ({ place, ...cells }));
  };
  if (!('chunks' in source)) return asSheet(source);
  const bytes = await wholeBytes(source, MAX_BYTES, 'a taglist');
  const encoding = { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.toString('hex', 0, 2)] ?? 'utf-8';
  const lines = new TextDecoder(encoding)
    .decode(bytes)
    .split(/\r\n?|\n/)
    .map((line, index) => ({ place: `${source.name} line ${index + 1}`, words: line.trim() }))
    .filter(({ words }) => words !== '' && !words.startsWith('#'));
  const isSheet = ({ words }: { words: string }): boolean => /[,;]/.test(words) || HEADER.test(words);
  if (bytes.toString('hex', 0, 4) === ZIP_START || lines.some(isSheet)) {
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
