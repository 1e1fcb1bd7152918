// The rule of docs/methods.md on strings, comparing all with all. Only the fitted numbers come from the engine.
import { distance, reverseComplement } from '../engine/naive.js';

const code = (base: string) => 'ACGT'.indexOf(base);
const sumTo = (count: number, term: (index: number) => number) =>
  Array.from({ length: count }, (_, index) => term(index)).reduce((sum, value) => sum + value, 0);
const logFactorial = (count: number) => sumTo(count, (index) => Math.log(index + 1));
const logAdd = (a: number, b: number) => Math.max(a, b) + Math.log1p(Math.exp(-Math.abs(a - b)) || 0);

/** An N is free in the read, but not in the source. */
function distanceFromSource(source: string, read: string, options) {
  const unknowns = [...source].filter((base) => base === 'N').length;
  const apart = (unknown: string) => distance(source, read, { ...options, unknown });
  return Math.min(apart('letter'), apart('wildcard') + unknowns);
}

/** The bases whose removal turns `longer` into `shorter`. */
const runOf = (longer: string, shorter: string) =>
  [...longer].filter((_, at) => longer.slice(0, at) + longer.slice(at + 1) === shorter).length;

/** The number of errors, and the logarithm of the reads of `read` for each correct read of `source`. */
function misreadOnStrand(source: string, read: string, metric: string, model) {
  const growth = read.length - source.length;
  const changed = [...read].flatMap((base, at) => (base === 'N' || base === source[at] ? [] : [at]));
  const edits = distanceFromSource(source, read, { metric });
  if (metric === 'levenshtein' && (growth !== 0 || changed.length > 1)) {
    const inWindow = (longer: string, other: string) =>
      growth === 0 ? Math.max(runOf(longer, other.slice(0, -1)), runOf(longer, other.slice(1))) : 0;
    const runs = [runOf(source, read), runOf(read, source), inWindow(source, read), inWindow(read, source)];
    const family = runs.findIndex((run) => run > 0);
    if (family >= 0) return { errors: 1, logRate: model.logLoneIndels[8 * family + Math.min(runs[family], 8) - 1] };
  }
  const burst = (errors: number) => model.logBursts[Math.min(errors, 64)];
  if (growth === 0 && (metric === 'hamming' || changed.length <= Math.max(1, edits))) {
    const known = changed.filter((at) => source[at] !== 'N');
    const start = burst(changed.length) + (changed.length - known.length) * model.logSubstitution;
    const sites = known.map((at) => model.logSites[16 * at + 4 * code(source[at]) + code(read[at])]);
    return { errors: changed.length, logRate: sites.reduce((sum, site) => sum + site, start) };
  }
  if (growth === 0 && edits <= 2) return { errors: 2, logRate: burst(2) + model.logInsertion + model.logDeletion };
  const indels = Math.abs(growth) || 1;
  const substitutions = Math.max(0, edits - (Math.abs(growth) || 2));
  const logIndel = growth > 0 ? model.logInsertion : growth < 0 ? model.logDeletion : model.logShift;
  const errors = indels + substitutions;
  return { errors, logRate: burst(errors) + substitutions * model.logSubstitution + indels * logIndel };
}

function logNegativeBinomial(count: number, logMean: number, shape: number) {
  const mean = Math.exp(logMean);
  // The product of (shape + i) / (1 + i), whose later factors add up to a power of the count.
  const listed = Math.min(count, 2000);
  const ways = sumTo(listed, (index) => Math.log((shape + index) / (1 + index)));
  const logShare = mean > 1 ? -Math.log1p(shape / mean) : logMean - Math.log(mean + shape);
  return ways + (shape - 1) * Math.log(count / listed) + count * logShare - shape * Math.log1p(mean / shape);
}

/** `sequences` are one group's, as `{ bases, count }` in rank order. Returns each one's representative. */
export function naiveLikelihood(sequences, options, model): string[] {
  const { library } = model;
  const strandsOf = (bases: string) => (options.bothStrands ? [bases, reverseComplement(bases)] : [bases]);
  const reads = (rank: number) => Math.max(1, sequences[rank].count);

  function candidatesOf(rank: number) {
    const { bases } = sequences[rank];
    const neighbours = [...sequences.keys()].filter(
      (other) => other !== rank && distance(bases, sequences[other].bases, options) <= options.distance,
    );
    const distances = neighbours.map((other) => distanceFromSource(sequences[other].bases, bases, options));
    const radii = [1, 2, 3, 4, 8, 16].filter(
      (radius) => radius < options.distance + Number(options.unknown === 'wildcard'),
    );
    const best = [...radii, Infinity].map((radius) => neighbours.find((_, at) => distances[at] <= radius));
    return [...new Set(best)].filter((other) => other !== undefined);
  }

  function explanation(source: number, sourceReads: number, rank: number) {
    const [{ errors, logRate }] = strandsOf(sequences[rank].bases)
      .map((read) => misreadOnStrand(sequences[source].bases, read, options.metric, model))
      .sort((a, b) => a.errors - b.errors);
    return { source, sourceReads, errors, logExpected: Math.log(sourceReads) + Math.min(0, logRate) };
  }

  function isError(rank: number, { sourceReads, errors, logExpected }) {
    const { bases } = sequences[rank];
    const count = reads(rank);
    if (errors === 0 || Math.log(count) <= logExpected) return true;
    const misread = logNegativeBinomial(count, logExpected, model.scatter.shape);
    const tail = logExpected + errors * model.logJackpots - (errors + 1) * Math.log(count);
    const jackpot = count >= 2 && count <= sourceReads / 2 ? tail : -Infinity;
    const baseChance = (base: string, at: number) =>
      base === 'N' ? 0 : (library.logBases[bases.length]?.[4 * at + code(base)] ?? Math.log(1 / 4));
    const spelling = Math.max(
      ...strandsOf(bases).map((strand) => sumTo(strand.length, (at) => baseChance(strand[at], at))),
    );
    const unrelated = Math.log(sequences.length) + library.logShare + library.logLengths[bases.length] + spelling;
    const shell = errors * Math.log(3 * bases.length) - logFactorial(errors);
    const relative = count >= 2 ? model.logRelatives + (errors - 1) * Math.log(0.1) - shell : -Infinity;
    return logAdd(misread, jackpot) > library.logCounts[count.toString(2).length - 1] + logAdd(unrelated, relative);
  }

  const candidates = sequences.map((_, rank) => candidatesOf(rank));
  let barcodes: number[] = [];
  for (const rank of sequences.keys()) {
    const [best] = candidates[rank]
      .filter((other) => other < rank)
      .flatMap((other) => [
        explanation(barcodes[other], reads(barcodes[other]), rank),
        ...(barcodes[other] === other ? [] : [explanation(other, reads(other) - 0.9, rank)]),
      ])
      .sort((a, b) => b.logExpected - a.logExpected);
    barcodes.push(best && isError(rank, best) ? barcodes[best.source] : rank);
  }
  for (const rank of sequences.keys()) {
    for (const other of candidates[rank]) {
      if (barcodes[rank] !== rank || barcodes[other] === rank) continue;
      const [better, worse] = [rank, barcodes[other]].sort((a, b) => a - b);
      if (!isError(worse, explanation(better, reads(better), worse))) continue;
      barcodes = barcodes.map((barcode) => (barcode === worse ? better : barcode));
    }
  }
  return barcodes.map((barcode) => sequences[barcode].bases);
}
