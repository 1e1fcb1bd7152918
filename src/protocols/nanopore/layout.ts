import { HamtileError } from '../../errors.js';
import { Adapter } from '../../reads/adapters/adapter.js';
import type { MoleculeLayout } from '../../reads/adapters/cut-subreads.js';
import { reverseComplement } from '../../reads/bases.js';
import { PatternMatcher } from '../../reads/pattern/pattern-matcher.js';
import { parseStructures } from '../../reads/structure.js';
import type { Library } from './presets.js';

const LONGEST_ADAPTER = 200;
const FEWEST_CONSTANTS = 4;

/** Checks what a library says of its molecules, and prepares the search for them. */
export function moleculeLayout(
  { adapters, readStructure, pattern, strandedness }: Library,
  errorRate: number,
): MoleculeLayout {
  if (!adapters || !(readStructure ?? pattern)) {
    throw new HamtileError(
      'usage',
      'Say what the library is, with --preset, or with --adapters and --read-structure or --pattern.',
    );
  }
  const [first, second] = parseAdapters(adapters);
  const inwards = Buffer.from(second);
  reverseComplement(inwards, 0, inwards.length);
  if (first === inwards.toString()) {
    throw new HamtileError(
      'usage',
      `--adapters "${adapters}": both ends are the same, so they cannot tell the strand. Give two that differ.`,
    );
  }
  const expression = pattern ?? structureAsPattern(readStructure ?? '', first.length, second.length);
  const matcher = new PatternMatcher(expression, '--pattern', 'bases');
  if (!matcher.fields.includes('cell')) {
    throw new HamtileError(
      'usage',
      'The read structure or pattern has no cell barcode. Mark it with C, or (?P<cell>...).',
    );
  }
  return {
    adapters: [new Adapter(first, errorRate), new Adapter(inwards.toString(), errorRate)],
    matcher,
    needsBoth: expression.endsWith('$') || second.includes('N'),
    isAntisense: strandedness === 'reverse',
  };
}

/** Whether the read structure has one barcode, and its one UMI straight after it. */
export function umiFollowsBarcode({ readStructure }: Library): boolean {
  const fields = readStructure ? parseStructures([readStructure])[0].segments.map(({ field }) => field) : [];
  const at = fields.indexOf('cell');
  return fields[at + 1] === 'umi' && fields.filter((field) => field === 'cell' || field === 'umi').length === 2;
}

/** Reads Cutadapt's notation for a linked pair, with its repeats such as `N{6}`. */
function parseAdapters(text: string): string[] {
  const spelled = text
    .toUpperCase()
    .replace(/^\s*\^|\s|\$\s*$/g, '')
    .replace(/(\w)\{(\d{1,3})\}/g, (_, base: string, times: string) => base.repeat(Number(times)))
    .replaceAll('U', 'T');
  const adapters = spelled.split(/\.\.\.|…/);
  const isValid = (bases: string): boolean =>
    /^[ACGTRYKMSWBDHVN]+$/.test(bases) &&
    bases.length <= LONGEST_ADAPTER &&
    bases.replaceAll('N', '').length >= FEWEST_CONSTANTS;
  if (adapters.length === 2 && adapters.every(isValid)) return adapters;
  const way = `Give two, as in AGACAGN{6}GGG...N{7}AGATCG, each of up to ${LONGEST_ADAPTER} bases and with at least ${FEWEST_CONSTANTS} that are not N`;
  throw new HamtileError(
    'usage',
    `--adapters "${text.slice(0, 500)}": these are not the adapters of both ends. ${way}.`,
  );
}

/** A structure describes the bases between the adapters. What follows its `+` is counted back from adapter 2. */
function structureAsPattern(text: string, before: number, after: number): string {
  const [{ segments }, ...others] = parseStructures([text]);
  if (others.length > 0 || segments.some(({ role, length }) => role === 'field' && length === null)) {
    throw new HamtileError(
      'usage',
      `--read-structure "${text}": give one structure, with barcodes of fixed length, as in 16C12M+T.`,
    );
  }
  const endsOpen = segments.slice(0, -1).every(({ length }) => length !== null);
  const groups = segments
    .filter(({ length }) => length !== null || !endsOpen)
    .map(({ length, role, field }, index) => {
      const bases = length === null ? '.*' : `.{${length}}`;
      return role === 'template' ? bases : `(?P<${field || 'discard'}_${index + 1}>${bases})`;
    });
  return `^.{${before}}${groups.join('')}${endsOpen ? '' : `.{${after}}$`}`;
}
