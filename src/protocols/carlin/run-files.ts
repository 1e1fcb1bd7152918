import { HamtileError } from '../../errors.js';
import type { Source } from '../../formats/source.js';
import { lastPart } from '../bulk/samples.js';

/** From a folder of runs down to `RUN/samples/NAME`. */
export const RUN_DEPTH = 3;

/** A run's folder brings all its files. Of those, only the ones called `wanted` are kept. */
export function filesOfRuns(sources: Source[], wanted: string): Source[] {
  const runs = sources.flatMap(({ name }) => (lastPart(name) === 'run.json' ? name.slice(0, -'run.json'.length) : []));
  const isIn = (run: string, { name }: Source): boolean =>
    name.startsWith(run) && /^(samples[/\\][^/\\]+[/\\])?[^/\\]+$/.test(name.slice(run.length));
  const kept = sources.filter((source) => lastPart(source.name) === wanted || !runs.some((run) => isIn(run, source)));
  const other = runs.find((run) => !kept.some((source) => isIn(run, source)));
  if (other === undefined) return kept;
  throw new HamtileError('input', `${other || '.'}: this run has no ${wanted}. Give the folders of carlin runs.`);
}
