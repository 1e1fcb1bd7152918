import { mkdir, rm } from 'node:fs/promises';
import type { Aligner } from '../../alignments/aligners.js';
import { indexGenome, indexPath } from '../../alignments/aligners.js';
import type { Source } from '../../formats/source.js';
import type { Run } from '../run.js';

/** Indexes the genome, unless it is an index, and returns the index's path. */
export async function prepareIndex(run: Run, genome: Source, aligner: Aligner, stepName = 'index'): Promise<string> {
  // Only a local file has an identity. The name of an upload is the sender's text, and no path.
  const isFile = 'identity' in genome && genome.identity !== undefined;
  const step = await run.step(stepName, [genome, aligner.name === 'minimap2', aligner.preset], async (files) => {
    const copy = files.path('genome.fa');
    if (!isFile && 'chunks' in genome) await files.writeFile('genome.fa', genome.chunks());
    await mkdir(files.path('index'));
    await indexGenome(
      { ...aligner, threads: run.resources.threads },
      isFile ? genome.name : copy,
      files.path('index'),
      run.context,
    );
    await rm(copy, { force: true });
    return null;
  });
  return indexPath(aligner, isFile ? genome.name : '', step.path('index'));
}
