import { basename } from 'node:path';
import { HamtileError } from '../../errors.js';
import { labelFile } from '../../formats/reads/file-names.js';
import type { Source } from '../../formats/source.js';
import type { Settings } from './settings.js';

/** Files whose sequences are counted together. */
export interface ReadSource {
  /** A file alone holds both mates, interleaved. */
  pairs: Source[][];
  /** The tube that their names give, where the settings filter by it. */
  tube?: string;
}

export function groupSources(files: Source[], settings: Settings): ReadSource[] {
  const sources = new Map<string, ReadSource>();
  for (const pair of pairFiles(files)) {
    const find = (pattern: string): string => {
      const match = new RegExp(pattern).exec(basename(pair[0].name));
      return match?.[1] ?? match?.[0] ?? '';
    };
    const tube = settings.filterBySampleinfoSsi ? find(settings.ourtubeRegex).toLowerCase() : undefined;
    const key = JSON.stringify([find(settings.sourceRegex), tube]);
    sources.set(key, { pairs: [...(sources.get(key)?.pairs ?? []), pair], tube });
  }
  return [...sources.values()];
}

/** By the marks in their names where all have one, leaving out index reads; otherwise in the order given. */
function pairFiles(files: Source[]): Source[][] {
  const labelled = files.map((file) => ({ file, label: labelFile(file.name) }));
  const lanes = new Map<string | undefined, typeof labelled>();
  for (const one of labelled) {
    if (!one.label?.read.startsWith('I')) lanes.set(one.label?.lane, [...(lanes.get(one.label?.lane) ?? []), one]);
  }
  const pairs = [...lanes.values()].map((lane) =>
    ['R1', 'R2'].flatMap((read) => (lane.length === 2 && lane.find(({ label }) => label?.read === read)?.file) || []),
  );
  if (pairs.length > 0 && pairs.every((pair) => pair.length === 2)) return pairs;
  if (files.length === 1 && !labelled[0].label?.isCertain) return [files];
  const odd = labelled.find(({ label }, index) => label?.isCertain && label.read !== `R${1 + (index % 2)}`);
  if (odd || files.length % 2 === 1) {
    const lone = [...lanes.values()].find((_, lane) => pairs[lane].length < 2)?.at(-1)?.file ?? files[0];
    const way = 'Name the files with _R1 and _R2, or give them in the order R1 R2 R1 R2.';
    throw new HamtileError('usage', `${lone.name}: its mate is missing. ${way}`);
  }
  return Array.from({ length: files.length / 2 }, (_, pair) => files.slice(2 * pair, 2 * pair + 2));
}
