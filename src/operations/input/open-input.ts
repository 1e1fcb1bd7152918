import { closingOnError, type OpenTables, readTables } from '../../formats/read-tables.js';
import { holdsReads, TAG_NAME } from '../../formats/reads/formats.js';
import type { Source } from '../../formats/source.js';
import type { Monitor } from '../../progress.js';
import type { Step } from '../../reads/reads.js';
import type { Summary } from '../../summary.js';
import { asksForExtraction } from '../options/extraction-options.js';
import type { InputOptions } from '../options/input-options.js';
import { warningOfUnused } from '../options/unused-options.js';

export interface ReadSettings extends InputOptions {
  /** The reads whose remains become columns. By default, all. */
  keepReads?: string[];
  /** Each field that is cut from the bases also gets a column of its qualities, such as `umi_quality`. */
  fieldQualities?: boolean;
  /** Sees every batch before anything is cut or dropped. */
  observe?: Step;
  /** Batches from which reads were dropped get `withDropped`. */
  keepDropped?: boolean;
  /** Further SAM tags that get a column. */
  moreTags?: string[];
  /** Takes every batch once it is cut. What it drops is counted too. */
  consume?: Step;
}

export interface OpenInput extends OpenTables {
  /** The columns that extraction made. */
  fields: string[];
  /** Replaces the options that chose a table's reads, which do not apply to what is cut from them. */
  settled?: InputOptions;
}

/** Opens the sources as tables, through extraction if the options ask for it or the reads may have mates. */
export async function openInput(
  sources: Source[],
  settings: ReadSettings,
  summary: Summary,
  monitor: Monitor,
): Promise<OpenInput> {
  const cuts = asksForExtraction(settings) || Boolean(settings.lists ?? settings.observe ?? settings.consume);
  const load = async () => new (await import('./read-input.js')).ReadInput(settings, cuts, summary);
  // Faults in the options and the lists show before any reads are waited for.
  const prepared = cuts ? await load() : undefined;
  await prepared?.readLists(monitor);
  const named = [settings.column ?? [], settings.groupBy ?? []].flat().filter((name) => TAG_NAME.test(name));
  const tags = [...(settings.tags ?? []), ...(settings.moreTags ?? []), ...named];
  const { first, tables, open } = await readTables(sources, { ...settings, tags }, summary, monitor);
  const mayHaveMates = holdsReads(first.findings) && (first.findings.format !== 'fasta' || settings.mates);
  const checked = (input: OpenInput): OpenInput => ({
    ...input,
    tables: warningOfUnused(
      input.tables,
      sources,
      { ...settings, ...(cuts && { mates: undefined, ignoreReadNames: false }) },
      summary,
    ),
  });
  if (!prepared && !mayHaveMates) return checked({ first, tables, fields: [] });
  const names = sources.map(({ name }) => name);
  return checked(await closingOnError(first, async () => (prepared ?? (await load())).open(names, open)));
}
