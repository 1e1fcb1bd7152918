// Usage: npm run bench:accuracy -- [SCENARIO...] [--tuning] [--no-peers]
import { isOnPath } from '../time-process.js';
import { CONTESTANTS } from './contestants.js';
import { accuracyText, type Outcome, runScenario } from './run-accuracy.js';
import { SCENARIOS, SEEDS } from './scenarios.js';

const FLAGS = ['--tuning', '--no-peers'];
const words = process.argv.slice(2);
const everyName = Object.keys(SCENARIOS);
const unknown = words.find((word) => !FLAGS.includes(word) && !everyName.includes(word));
if (unknown !== undefined) {
  console.error(`"${unknown}" is neither a flag (${FLAGS.join(', ')}) nor a scenario (${everyName.join(', ')}).`);
  process.exit(2);
}

const named = everyName.filter((name) => words.includes(name));
const seeds = words.includes('--tuning') ? SEEDS.tuning : SEEDS.report;
const wanted = CONTESTANTS.filter(({ program }) => !program || !words.includes('--no-peers'));
const contestants = wanted.filter(({ name, program }) => {
  if (!program || isOnPath(program)) return true;
  console.error(`${name} is left out: it needs ${program} on PATH.`);
  return false;
});

const stop = new AbortController();
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => stop.abort());
const outcomes: Outcome[] = [];
try {
  for (const name of named.length > 0 ? named : everyName) {
    console.error(`${name}, seeds ${seeds.join(', ')}`);
    outcomes.push(await runScenario(name, SCENARIOS[name], seeds, contestants, stop.signal));
  }
} catch (error) {
  if (!stop.signal.aborted) throw error;
}
process.stdout.write(accuracyText(outcomes, contestants));
if (stop.signal.aborted || outcomes.some(({ scores }) => scores.some((each) => each instanceof Error))) {
  process.exitCode = 1;
}
