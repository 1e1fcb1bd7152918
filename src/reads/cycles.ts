import type { Reads } from './reads.js';

/** What the sequencer read at each cycle of one read, before any filter. Entry i of each list is cycle i + 1. */
export interface CycleFigures {
  A: number[];
  C: number[];
  G: number[];
  T: number[];
  N: number[];
  /** Absent for reads without qualities. */
  quality?: { mean: number[]; lowerQuartile: number[]; median: number[]; upperQuartile: number[] };
}

const MAX_CYCLES = 1000;
const LETTERS = ['A', 'C', 'G', 'T', 'N'] as const;
/** A cycle has a cell for each base and quality character. Character 0 stands for no quality. */
const CYCLE_CELLS = 5 * 128;
const BASE_CELLS = new Uint16Array(256).fill(4 * 128);
for (const [code, letters] of ['Aa', 'Cc', 'Gg', 'TtUu'].entries()) {
  for (const byte of Buffer.from(letters)) BASE_CELLS[byte] = 128 * code;
}

/** Tallies bases and qualities over the first 1,000 cycles of each read. */
export class CycleTally {
  readonly #cells = new Map<string, Float64Array>();

  readonly add = (reads: Reads): void => {
    const { counts } = reads.records;
    for (const [label, bases] of reads.given) {
      const cells = this.#cells.get(label) ?? new Float64Array(MAX_CYCLES * CYCLE_CELLS);
      this.#cells.set(label, cells);
      const { bytes, starts, ends } = bases.sequences();
      const qualities = bases.qualities();
      for (let row = 0; row < reads.size; row++) {
        const count = counts ? counts[row] : 1;
        const end = Math.min(ends[row], starts[row] + MAX_CYCLES);
        let cycle = 0;
        if (qualities && qualities.ends[row] > qualities.starts[row]) {
          const scores = qualities.bytes;
          for (let at = starts[row], score = qualities.starts[row]; at < end; at++, cycle += CYCLE_CELLS) {
            cells[cycle + BASE_CELLS[bytes[at]] + (scores[score++] & 127)] += count;
          }
        } else
          for (let at = starts[row]; at < end; at++, cycle += CYCLE_CELLS)
            cells[cycle + BASE_CELLS[bytes[at]]] += count;
      }
    }
  };

  /** The figures of each read, by its label. */
  figures(): Record<string, CycleFigures> {
    return Object.fromEntries([...this.#cells].map(([label, cells]) => [label, summarise(cells)]));
  }
}

function summarise(cells: Float64Array): CycleFigures {
  const figures: CycleFigures = { A: [], C: [], G: [], T: [], N: [] };
  const sum = (values: Float64Array): number => values.reduce((total, value) => total + value, 0);
  for (let start = 0; start < cells.length; start += CYCLE_CELLS) {
    const byBase = LETTERS.map((_, code) => cells.subarray(start + 128 * code, start + 128 * (code + 1)));
    if (byBase.every((own) => sum(own) === 0)) break;
    for (const [code, letter] of LETTERS.entries()) figures[letter].push(sum(byBase[code]));
    const byScore = new Float64Array(94).map((_, score) => byBase.reduce((total, own) => total + own[33 + score], 0));
    const scored = sum(byScore);
    if (scored === 0) continue;
    const quantile = (share: number): number =>
      byScore.findIndex((_, score) => sum(byScore.subarray(0, score + 1)) >= share * scored);
    figures.quality ??= { mean: [], lowerQuartile: [], median: [], upperQuartile: [] };
    figures.quality.mean.push(Math.round((100 * sum(byScore.map((count, score) => count * score))) / scored) / 100);
    figures.quality.lowerQuartile.push(quantile(0.25));
    figures.quality.median.push(quantile(0.5));
    figures.quality.upperQuartile.push(quantile(0.75));
  }
  return figures;
}
