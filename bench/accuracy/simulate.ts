import { type Design, drawBarcode, withError } from '../workloads/clones.js';
import type { Random } from '../workloads/random.js';

/** An experiment, simulated molecule by molecule and read by read. */
export interface Experiment {
  library: Design;
  barcodes: number;
  /** The share of barcodes that are another one with one or two bases changed. */
  relatives?: number;
  /** Mean reads for each barcode. */
  depth: number;
  /** Abundances are log-normal with this deviation, or follow Zipf's law. */
  spread: number | 'zipf';
  /** Mean errors for each base that is sequenced. */
  errorRate: number;
  /** Error rates rise along the read, with two bad cycles; transitions are favoured; one read in 20 is 6 times worse. */
  uneven?: boolean;
  /** The share of sequencing errors that are indels. They are likelier in homopolymers. */
  indels?: number;
  /** Reads come from copies of a few molecules, made with this many errors for each base and cycle. */
  pcr?: { readsPerMolecule: number; errorRate: number };
}

export interface Sample {
  /** Reads of each distinct sequence. */
  counts: Map<string, number>;
  /** Reads that came from each barcode that has any. */
  truth: Map<string, number>;
}

const BASES = 'ACGT';
const PCR_CYCLES = 20;
const POOR_READS = { share: 0.05, factor: 6 };

export function simulate(experiment: Experiment, random: Random): Sample {
  const barcodes = drawLibrary(experiment, random);
  const { spread, depth, pcr } = experiment;
  const weights = barcodes.map((_, index) =>
    spread === 'zipf' ? 1 / (index + 1) : Math.exp(spread * random.normal()),
  );
  const scale = (depth * barcodes.length) / weights.reduce((sum, weight) => sum + weight);
  const rates = cycleRates(experiment, random);
  const sample: Sample = { counts: new Map(), truth: new Map() };
  for (const [index, barcode] of barcodes.entries()) {
    const reads = poisson(scale * weights[index], random);
    if (reads > 0) sample.truth.set(barcode, reads);
    const template = pcr ? amplify(barcode, Math.ceil(reads / pcr.readsPerMolecule), pcr.errorRate, random) : null;
    for (let left = reads; left > 0; left--) {
      const read = sequence(template ? template() : barcode, rates, experiment, random);
      sample.counts.set(read, 1 + (sample.counts.get(read) ?? 0));
    }
  }
  return sample;
}

function drawLibrary({ library, barcodes: size, relatives = 0 }: Experiment, random: Random): string[] {
  const barcodes = new Set<string>();
  while (barcodes.size < size * (1 - relatives)) barcodes.add(drawBarcode(library, random));
  const founders = [...barcodes];
  while (barcodes.size < size) {
    const relative = withError(founders[random.below(founders.length)], 0, random);
    barcodes.add(random.below(2) === 0 ? relative : withError(relative, 0, random));
  }
  return [...barcodes];
}

function poisson(mean: number, random: Random): number {
  let events = 0;
  const wait = (): number => -Math.log(1 - random.uniform());
  for (let time = wait(); time < mean; time += wait()) events++;
  return events;
}

/** The error rate of each sequencing cycle. */
function cycleRates({ library, errorRate, uneven }: Experiment, random: Random): number[] {
  const { length } = library.pattern;
  const shape = Array.from({ length }, (_, cycle) => (uneven ? 1 + 4 * (cycle / length) ** 2 : 1));
  if (uneven) for (let bad = 0; bad < 2; bad++) shape[random.below(length)] *= 5;
  const quality = uneven ? 1 + POOR_READS.share * (POOR_READS.factor - 1) : 1;
  const mean = (quality * shape.reduce((sum, value) => sum + value)) / length;
  return shape.map((value) => (errorRate * value) / mean);
}

/**
 * Returns a function that draws one product of PCR. In each cycle a strand either stays or is the new copy, which may
 * have an error. Strands are numbered as in a heap, and made when a read first descends from them.
 */
function amplify(barcode: string, molecules: number, errorRate: number, random: Random): () => string {
  const copies = new Map<number, string>();
  return () => {
    const molecule = random.below(molecules) * 2 ** (PCR_CYCLES + 1);
    let strand = barcode;
    for (let cycle = 0, node = 1; cycle < PCR_CYCLES; cycle++) {
      node = 2 * node + random.below(2);
      if (node % 2 === 0) continue;
      strand =
        copies.get(molecule + node) ??
        (random.uniform() < errorRate * strand.length ? withError(strand, 0, random) : strand);
      copies.set(molecule + node, strand);
    }
    return strand;
  };
}

function sequence(template: string, rates: number[], { uneven, indels = 0 }: Experiment, random: Random): string {
  const quality = uneven && random.uniform() < POOR_READS.share ? POOR_READS.factor : 1;
  let read = '';
  let copied = 0;
  for (let position = 0; position < template.length; position++) {
    const base = template[position];
    const isRepeat = base === template[position - 1];
    const substitution = quality * rates[position] * (1 - indels);
    const indel = quality * rates[position] * indels * (isRepeat ? 2.5 : 0.5);
    const draw = random.uniform();
    if (draw >= substitution + indel) continue;
    read += template.slice(copied, position);
    copied = position + 1;
    // Two steps along ACGT is a transition.
    const step = uneven && random.below(2) === 0 ? 2 : 1 + random.below(3);
    if (draw < substitution) read += BASES[(BASES.indexOf(base) + step) % 4];
    else if (random.below(3) === 0) read += base + (isRepeat ? base : BASES[random.below(4)]);
  }
  return read + template.slice(copied);
}
