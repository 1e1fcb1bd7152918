import { readAnnotation } from '../../alignments/annotation.js';
import { emptySummary } from '../../summary.js';
import type { Run } from '../run.js';

/** `readAnnotation` as a step of the run, so that a rerun takes the merged exons and not the whole file. */
export function keptAnnotation(run: Run, stepName = 'annotation'): typeof readAnnotation {
  return async (sources, _, monitor, featureType) => {
    const step = await run.step(stepName, [sources, featureType], () => {
      const notes = emptySummary('annotation');
      run.note(notes);
      return readAnnotation(sources, notes, monitor, featureType);
    });
    return step.value;
  };
}
