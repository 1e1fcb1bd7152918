import type { Summary } from '../../summary.js';
import { noEffect, UNUSED_RATIO } from './unused-options.js';

/** What is known of a run before any input is read. */
export interface Call {
  /** The options as the caller gave them, so that one given at its default shows too. */
  given: Record<string, unknown>;
  options: Record<string, unknown>;
  /** The result's format, where it is known and final. */
  format?: string;
}

type Rule = [keys: string[], isIdle: (call: Call) => boolean, reason: string];

const RATIO: Rule = [['ratio'], ({ options }) => options.method !== 'directional', UNUSED_RATIO];

/** Arrow keeps such a choice for a later conversion. */
function onlyIn(key: string, ...formats: string[]): Rule {
  const isIdle = ({ format = 'arrow' }: Call): boolean => !format.startsWith('arrow') && !formats.includes(format);
  return [[key], isIdle, `the result is not written as ${formats.join(' or ')}`];
}

const RULES: Record<string, Rule[]> = {
  cluster: [RATIO],
  prepare: [RATIO, [['threads'], () => true, 'give it to shard search']],
  count: [
    [
      ['ratio'],
      ({ options: { method, barcodeMethod, barcodeDistance } }) =>
        method !== 'directional' && (barcodeMethod !== 'directional' || barcodeDistance === 0),
      UNUSED_RATIO,
    ],
    [['barcodeMethod'], ({ options }) => options.barcodeDistance === 0, '--barcode-distance is 0'],
  ],
  dedup: [
    RATIO,
    [
      ['distance', 'metric'],
      ({ options: { method, umi } }) => method === 'unique' || method === 'percentile' || umi === 'none',
      'no UMIs are compared',
    ],
  ],
  extract: [onlyIn('fieldsIn', 'fasta', 'fastq')],
  convert: [onlyIn('keepHeaderLines', 'tsv', 'csv')],
};

/** A warning for each option that was given, and that the others leave nothing to do. */
export function idleOptionWarnings(operation: string, call: Call): string[] {
  const isGiven = (key: string): boolean => call.given[key] !== undefined && call.options[key] !== false;
  return (RULES[operation] ?? []).flatMap(([keys, isIdle, reason]) =>
    isIdle(call) ? keys.filter(isGiven).map((key) => noEffect(key, reason)) : [],
  );
}

/** Puts the warnings about a call before those of its run, which may have found some of them too. */
export function addCallWarnings(summary: Summary, warnings: string[]): void {
  summary.warnings.unshift(...warnings.filter((warning) => !summary.warnings.includes(warning)));
}
