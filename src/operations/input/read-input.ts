import type { DropReason } from '../../drop-reasons.js';
import { HamtileError } from '../../errors.js';
import { type StartedTable, start } from '../../formats/read-tables.js';
import { folderOfFile, sampleOfFile } from '../../formats/reads/file-names.js';
import { holdsReads } from '../../formats/reads/formats.js';
import { type Lane, type MateSettings, openLanes } from '../../formats/reads/lanes.js';
import { joinMates } from '../../formats/reads/mates.js';
import { constantSpans } from '../../formats/reads/spans.js';
import type { TableBatch } from '../../formats/table.js';
import type { Monitor } from '../../progress.js';
import { ReadColumns } from '../../reads/columns.js';
import type { Correction } from '../../reads/correction.js';
import { Extraction } from '../../reads/extraction.js';
import { cutShortWarning, flankAdvice, type ReadSample, sampleReads } from '../../reads/flank-advice.js';
import { Reads, type Step, textField } from '../../reads/reads.js';
import { recordDropped, type Summary } from '../../summary.js';
import { requireCompanions } from '../options/companions.js';
import type { InputOptions } from '../options/input-options.js';
import type { OpenInput, ReadSettings } from './open-input.js';
import { asReads } from './table-as-reads.js';

export const NEARLY_ALL_DROPPED = 'Nearly all reads were dropped';

/** Turns the sources, a lane at a time, into tables of fields. It tallies in the summary the reads that it drops. */
export class ReadInput {
  readonly extraction: Extraction;
  readonly fields: string[];
  #corrections: Correction[] = [];
  readonly #settings: ReadSettings;
  readonly #summary: Summary;
  readonly #mates: MateSettings;
  readonly #cuts: boolean;
  #kept = 0;
  /** From the first batch, where there are flanks to find. */
  #sample: ReadSample | undefined;
  readonly #dropped = new Map<string, number>();

  /** Without `cuts`, only the files of sequencers are looked at, for their mates. */
  constructor(settings: ReadSettings, cuts: boolean, summary: Summary) {
    const hasSheet = Boolean(settings.lists?.samples.length);
    requireCompanions(settings);
    this.extraction = new Extraction(settings, hasSheet);
    this.fields = [...this.extraction.fields];
    if (settings.sampleFrom && this.fields.includes('sample')) {
      throw new HamtileError('usage', 'The sample comes both from --sample-from and from the reads. Keep one.');
    }
    if (settings.sampleFrom) this.fields.push('sample');
    this.#settings = settings;
    this.#summary = summary;
    const kept = settings.keepReads?.map((label) => Number(/^R(\d)$/.exec(label)?.[1] ?? 1)) ?? [];
    const readsWanted = Math.max(this.extraction.readsWanted, settings.column === 'sequence2' ? 2 : 1, ...kept);
    this.#mates = { mates: settings.mates, ignoreReadNames: settings.ignoreReadNames, readsWanted };
    this.#cuts = cuts;
  }

  async readLists(monitor: Monitor): Promise<void> {
    const { lists } = this.#settings;
    if (!lists) return;
    const { readCorrections } = await import('./read-lists.js');
    this.#corrections = await readCorrections(lists, this.#settings, this.extraction, this.#summary, monitor);
  }

  async open(names: string[], open: (index: number) => Promise<StartedTable>): Promise<OpenInput> {
    const settled: InputOptions = {};
    const tables = this.#tables(
      openLanes(names, open, this.#mates, (message) => this.#warn(message)),
      settled,
    );
    const first = (await tables.next()).value as StartedTable;
    const close = async (): Promise<void> => void (await tables.return(undefined));
    const started = { ...first, close };
    async function* all(): AsyncGenerator<StartedTable> {
      try {
        if (first.schema.fields.length > 0) yield started;
        yield* tables;
      } finally {
        await close();
      }
    }
    return { first: started, tables: all(), fields: this.fields, settled };
  }

  /** Gives at least one table. Empty files give none unless all are empty. */
  async *#tables(lanes: AsyncIterable<Lane>, settled: InputOptions): AsyncGenerator<StartedTable> {
    let empty: Lane | undefined;
    let given = 0;
    for await (const lane of lanes) {
      if (lane.tables.every(({ schema }) => schema.fields.length === 0)) empty = lane;
      else {
        given++;
        yield await this.#laneTable(lane, settled);
      }
    }
    if (given === 0 && empty) yield await this.#laneTable(empty, settled);
    this.#warnOfLosses();
  }

  async #laneTable(lane: Lane, settled: InputOptions): Promise<StartedTable> {
    const [table] = lane.tables;
    const settings = this.#settings;
    const { extraction, fields } = this;
    const isEmpty = table.schema.fields.length === 0;
    if (!this.#cuts && lane.tables.length === 1 && !holdsReads(table.findings)) return table;
    const namesField = fields.includes(settings.column ?? '');
    if (!holdsReads(table.findings)) {
      settled.countColumn = undefined;
      if (!namesField) settled.column = undefined;
    }
    const source = { ...settings, column: namesField ? undefined : settings.column };
    const files = lane.tables.map((mate) => asReads(mate, source, this.#summary.warnings));
    const streams = files.map(({ batches }) => batches);
    const fragments = await joinMates(lane, streams, this.#mates, (reason, rows) => this.#drop(reason, rows, rows));
    const labels = table.firstBatch || lane.tables.length > 1 ? fragments.labels : this.#wantedLabels();
    const plan = extraction.plan(labels, table.name);
    const templates = this.#keptTemplates(plan.templates);
    const layout = {
      ...files[0],
      templates,
      fieldQualities: settings.fieldQualities,
      fields: fields.map((name) => ({ name, holdsBases: this.#holdsBases(name) })),
    };
    const columns = new ReadColumns(isEmpty ? { ...layout, headers: ['name', 'description'] } : layout);
    const steps = [
      settings.observe ?? [],
      plan.steps,
      this.#sampleStep(table.name, labels.length > 1),
      settings.consume ?? [],
    ].flat();
    const roles = { sequence: extraction.mainColumn(templates.length > 0), count: layout.hasCounts ? 'count' : null };
    if (!settings.observe && templates.length > 1 && (settings.column ?? roles.sequence) === 'sequence') {
      this.#warn(
        'The reads have mates, and only read 1 was used. See --column sequence2, --read-structure and --mates.',
      );
    }
    async function* extracted(): AsyncGenerator<Reads> {
      for await (const mates of fragments.batches) {
        const reads = new Reads(mates, labels);
        for (const step of steps) step(reads);
        yield reads;
      }
    }
    const corrected = this.#corrections.reduce((batches, correction) => correction.apply(batches), extracted());
    return start({
      ...table,
      unnamed: false,
      schema: columns.schema,
      roles,
      batches: this.#survivors(corrected, columns),
    });
  }

  async *#survivors(batches: AsyncIterable<Reads>, columns: ReadColumns): AsyncGenerator<TableBatch> {
    for await (const reads of batches) {
      const { size, dropped, reasons, records } = reads;
      const kept = new Int32Array(size);
      const [rows, counts] = [new Int32Array(reasons.length + 1), new Float64Array(reasons.length + 1)];
      for (let row = 0; row < size; row++) {
        if (dropped[row] === 0) kept[rows[0]] = row;
        rows[dropped[row]]++;
        counts[dropped[row]] += records.counts ? records.counts[row] : 1;
      }
      for (const [at, reason] of reasons.entries()) this.#drop(reason, rows[at + 1], counts[at + 1]);
      if (this.#settings.leftFlank ?? this.#settings.rightFlank) this.#sample ??= sampleReads(reads);
      this.#kept += rows[0];
      const survivors = kept.subarray(0, rows[0]);
      const batch = columns.batch(reads, survivors);
      if (this.#settings.keepDropped && batch.size < size) {
        yield { ...batch, withDropped: { batch: columns.batchWithDropped(reads, survivors), kept: survivors } };
      } else if (batch.size > 0) yield batch;
    }
  }

  /** A file without records can stand for any number of mates. */
  #wantedLabels(): string[] {
    return Array.from({ length: this.#mates.readsWanted }, (_, mate) => `R${mate + 1}`);
  }

  #keptTemplates(templates: string[]): string[] {
    const kept = this.#settings.keepReads?.filter((label) => label !== 'none') ?? templates;
    const unknown = kept.find((label) => !templates.includes(label));
    if (!unknown) return [...new Set(kept)];
    throw new HamtileError('usage', `--keep-reads "${unknown}": choose among ${[...templates, 'none'].join(', ')}.`);
  }

  #holdsBases(field: string): boolean {
    return this.extraction.baseFields.includes(field) && !this.#corrections.some((other) => other.field === field);
  }

  #sampleStep(path: string, hasMates: boolean): Step[] {
    const { sampleFrom } = this.#settings;
    if (!sampleFrom) return [];
    const sample = sampleFrom === 'file' ? sampleOfFile(path, hasMates) : folderOfFile(path);
    return [(reads) => reads.fields.set('sample', textField(constantSpans(sample, reads.size)))];
  }

  #drop(reason: DropReason, rows: number, count: number): void {
    recordDropped(this.#summary, reason, rows, count);
    this.#summary.rows += rows;
    this.#summary.count += count;
    if (reason in ADVICE) this.#dropped.set(reason, (this.#dropped.get(reason) ?? 0) + rows);
  }

  #warnOfLosses(): void {
    const cutShort = this.#sample && cutShortWarning(this.#sample, this.#settings);
    if (cutShort) this.#warn(cutShort);
    for (const [reason, rows] of this.#dropped) {
      if (rows <= 9 * this.#kept) continue;
      const found = reason === 'noFlanks' && this.#sample && flankAdvice(this.#sample, this.#settings);
      this.#warn(`${NEARLY_ALL_DROPPED}: ${found || ADVICE[reason]}.`);
    }
  }

  #warn(message: string): void {
    if (!this.#summary.warnings.includes(message)) this.#summary.warnings.push(message);
  }
}

const ADVICE: Record<string, string> = {
  shorterThanStructure: 'they are shorter than --read-structure. Check its lengths, and the order of the mates',
  noFlanks: 'the flanks were not found. Check --between, or try --strand both or --flank-errors',
  noPatternMatch: 'the pattern did not match. Try --strand both. A pattern in the style of UMI-tools starts at base 1',
  noNameMatch: '--name-pattern did not match. It sees the name up to its first space',
  whitelistUnmatched: 'they are not near the whitelist. Check its length and strand, and --whitelist-field',
  sampleUnmatched: 'their indexes are not on the sample sheet. Check the length and strand of each index',
};
