import { basename } from 'node:path';
import type { Bench } from '../bench.js';
import { atLeast, type Target } from '../finding.js';
import { bartender, bowtie, type Peer, starcode } from '../peers.js';
import { type Job, timeClustering } from '../time-clustering.js';
import { isOnPath } from '../time-process.js';
import { indelJob, longJobs, mapseqJob } from './jobs.js';

const CONTESTS: [Peer, (bench: Bench) => Promise<Job | Job[]>, Target][] = [
  [bartender, mapseqJob, atLeast(20, 50)],
  [starcode, mapseqJob, atLeast(40, 100)],
  [bowtie, mapseqJob, atLeast(90, 200)],
  [starcode, indelJob, atLeast(5, 15)],
  [starcode, longJobs, atLeast(1, 10)],
];

export async function peers(bench: Bench): Promise<void> {
  for (const [peer, makeJobs, target] of CONTESTS) {
    if (!peer.programs.every(isOnPath)) {
      const note = `${peer.name} was not timed: it needs ${peer.programs.join(' and ')} on PATH.`;
      if (!bench.notes.includes(note)) bench.notes.push(note);
      continue;
    }
    const jobs = [await makeJobs(bench)].flat();
    const { input, distance } = jobs[0];
    bench.settings.log(`timing ${peer.name} on ${basename(input)}`);
    const { seconds, peakBytes } = await peer.time(bench, input, distance);
    for (const job of jobs) {
      const { workload, seconds: ours } = await timeClustering(bench, job);
      bench.record({ workload, measure: `${peer.name} time`, value: seconds, unit: 's' });
      if (peakBytes)
        bench.record({ workload, measure: `${peer.name} peak memory`, value: peakBytes / 1e9, unit: 'GB' });
      bench.record({ workload, measure: `speed-up over ${peer.name}`, value: seconds / ours, unit: 'x', target });
    }
  }
}
