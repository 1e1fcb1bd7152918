import { HamtileError } from '../errors.js';
import { type FilterSettings, filterBases, filterLengths, maskBases, type Scope } from './filters.js';
import { FlankMatcher, type FlankSettings } from './flanks.js';
import { dropFailed, takeSampleIndex } from './illumina.js';
import { PatternMatcher } from './pattern/pattern-matcher.js';
import { isTemplate, type Step } from './reads.js';
import { type Search, type Strand, searchNames, searchReads } from './search.js';
import { cutByStructure, parseStructures, type ReadStructure, type Segment } from './structure.js';
import { subsample } from './subsample.js';
import { type TrimSettings, trimReads } from './trim.js';

export interface ExtractionSettings extends FlankSettings, TrimSettings, FilterSettings {
  readStructure?: string[];
  pattern?: string;
  pattern2?: string;
  namePattern?: string;
  flankRead?: string;
  strand?: Strand;
  filterOn?: string[];
  dropFailed?: boolean;
  subsample?: number;
  seed?: number;
}

/** What extraction does with the reads of one lane. */
export interface LanePlan {
  steps: Step[];
  /** The reads of which something is left afterwards. */
  templates: string[];
}

const RESERVED = /^(?:name|count|reads|(?:description|sequence|quality)\d*|[RI]\d)$/;
/** Fields that say where a read came from, as opposed to what it holds. */
const LABEL_FIELDS = ['umi', 'cell', 'sample'];

/** Checked settings, as the steps that turn reads into fields. */
export class Extraction {
  /** Every field, and those of them that are cut out of the bases. */
  readonly fields: string[];
  readonly baseFields: string[];
  /** How many reads of each fragment the settings refer to. */
  readonly readsWanted: number;
  readonly #settings: ExtractionSettings;
  readonly #structures: ReadStructure[];
  readonly #searches: Search[];
  readonly #nameMatcher: PatternMatcher | undefined;
  readonly #sampler: Step | undefined;
  readonly #takesIndex: boolean;

  /** With `needsSample`, the index reads are the field `sample` unless the settings cut that out themselves. */
  constructor(settings: ExtractionSettings, needsSample: boolean) {
    this.#settings = settings;
    this.#structures = parseStructures(settings.readStructure ?? []);
    this.#searches = planSearches(settings);
    const { namePattern, subsample: fraction, seed = 0 } = settings;
    this.#nameMatcher =
      namePattern === undefined ? undefined : new PatternMatcher(namePattern, '--name-pattern', 'names');
    this.#sampler = fraction === undefined ? undefined : subsample(fraction, seed);
    const cut = this.#structures.flatMap(({ segments }) => segments.map(({ field }) => field));
    const found = this.#searches.flatMap(({ matcher }) => matcher.fields);
    const distinct = (names: (string | null)[]): string[] => [...new Set(names.flatMap((name) => name || []))];
    this.baseFields = distinct([...cut, ...found]);
    this.fields = distinct([...this.baseFields, ...(this.#nameMatcher?.fields ?? [])]);
    this.#takesIndex = needsSample && !this.fields.includes('sample');
    if (this.#takesIndex) this.fields.push('sample');
    const reserved = this.fields.find((field) => RESERVED.test(field));
    if (reserved) throw new HamtileError('usage', `A field cannot be called "${reserved}". Give it another name.`);
    const labels = [...this.#structures, ...this.#searches].map(({ label }) => label ?? 'R1');
    const numbers = [...labels, ...(settings.filterOn ?? [])].map((label) => Number(/^R(\d)$/.exec(label)?.[1] ?? 1));
    this.readsWanted = Math.max(1, this.#structures.filter(({ label }) => !label).length, ...numbers);
  }

  /** The column that holds what a user would cluster. */
  mainColumn(hasTemplate: boolean): string {
    const { fields, baseFields } = this;
    const own = fields.includes('barcode') ? 'barcode' : baseFields.find((field) => !LABEL_FIELDS.includes(field));
    const label = LABEL_FIELDS.find((field) => baseFields.includes(field));
    return own ?? (hasTemplate && this.#searches.length === 0 ? undefined : label) ?? 'sequence';
  }

  /** `source` is what messages call the lane. */
  plan(labels: string[], source: string): LanePlan {
    const settings = this.#settings;
    const missing = (what: string): HamtileError =>
      new HamtileError(
        'input',
        `${source}: the options need ${what}, and there is only ${labels.join(', ')}. Give the files of all mates, ` +
          'with R1 and R2 in their names, or in order with --mates ordered, or set --mates interleaved.',
      );
    const structures = new Map<string, Segment[]>();
    for (const [index, { label = labels[index], segments }] of this.#structures.entries()) {
      if (!labels.includes(label)) throw missing(label ?? `${index + 1} reads`);
      if (structures.has(label))
        throw new HamtileError('usage', `--read-structure describes ${label} twice. Keep one.`);
      structures.set(label, segments);
    }
    const templates = labels.filter(
      (label) => structures.get(label)?.some(({ role }) => role === 'template') ?? isTemplate(label),
    );
    for (const { label } of this.#searches) {
      if (!labels.includes(label)) throw missing(label);
      if (templates.includes(label)) continue;
      throw new HamtileError('usage', `--read-structure leaves nothing of ${label} to search. End it with +T.`);
    }
    const given = (...keys: (keyof ExtractionSettings)[]): boolean => keys.some((key) => settings[key] !== undefined);
    const chosen = settings.filterOn && this.#scope(settings.filterOn, labels);
    const cutOrLeft = this.baseFields.length > 0 ? this.baseFields : ['sequence'];
    const main = this.mainColumn(templates.length > 0);
    const measured = LABEL_FIELDS.includes(main) && templates.length > 0 ? 'sequence' : main;
    const steps = [
      this.#sampler,
      settings.dropFailed && dropFailed,
      structures.size > 0 && cutByStructure(structures),
      given('trimStart', 'trimEnd', 'trimQuality', 'truncate') && trimReads(settings),
      ...this.#searches.map(searchReads),
      this.#nameMatcher && searchNames(this.#nameMatcher),
      this.#takesIndex && takeSampleIndex,
      settings.maskQuality !== undefined && maskBases(settings.maskQuality, this.baseFields),
      given('minLength', 'maxLength') && filterLengths(settings, chosen ?? this.#scope([measured], labels)),
      filterBases(settings, chosen ?? this.#scope(cutOrLeft, labels)),
    ];
    return { steps: steps.filter((step) => typeof step === 'function'), templates };
  }

  #scope(names: string[], labels: string[]): Scope {
    const known = [...this.fields, 'sequence', 'reads', ...labels];
    const unknown = names.find((name) => !known.includes(name));
    if (unknown) throw new HamtileError('usage', `--filter-on "${unknown}": choose among ${known.join(', ')}.`);
    return ({ fields, given, templates }) =>
      names.flatMap((name) => {
        if (name === 'sequence') return [...templates.values()];
        const wanted = name === 'reads' ? labels.filter(isTemplate) : [name];
        return wanted.flatMap((part) => fields.get(part) ?? given.get(part) ?? []);
      });
  }
}

function planSearches(settings: ExtractionSettings): Search[] {
  const { pattern, pattern2, leftFlank, rightFlank, flankRead = 'R1', strand = 'forward' } = settings;
  const searches: Search[] = [];
  for (const [text, flag, label] of [
    [pattern, '--pattern', 'R1'],
    [pattern2, '--pattern2', 'R2'],
  ] as const) {
    if (text === undefined) continue;
    const matcher = new PatternMatcher(text, flag, 'bases');
    searches.push({ matcher, label, strand, reason: 'noPatternMatch', leaves: 'outside' });
  }
  if (leftFlank !== undefined || rightFlank !== undefined) {
    searches.push({
      matcher: new FlankMatcher(settings),
      label: flankRead,
      strand,
      reason: 'noFlanks',
      leaves: 'inside',
    });
  } else if ((settings.between ?? settings.flankErrors ?? settings.flankRead) !== undefined) {
    throw new HamtileError('usage', 'There are no flanks to look for. Give --left-flank, --right-flank or both.');
  }
  if (searches.length === 0 && strand !== 'forward') {
    throw new HamtileError('usage', '--strand says where to search. Give flanks or a --pattern too.');
  }
  return searches;
}
