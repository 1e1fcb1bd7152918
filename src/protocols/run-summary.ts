import type { Summary } from '../summary.js';

export interface StepReport {
  name: string;
  /** Whether an earlier run had finished it. */
  reused: boolean;
  seconds: number;
}

export interface RunSummary extends Summary {
  steps: StepReport[];
  /** The files that were written, relative to the folder. */
  outputs: string[];
}

/** What each protocol adds to the summary. */
export interface ProtocolFigures {
  barseq: { samples: number };
  /** `inserts` are distinct. Single-cell runs have `cells`, and the others `molecules`. */
  carlin: { samples: number; inserts: number; aligned: number; alleles: number; cells?: number; molecules?: number };
  'carlin-bank': { samples: number; alleles: number; discount: number };
  'carlin-rebuild': object;
  cellbarcode: { samples: number; barcodes: number };
  celltag: {
    samples: number;
    cells: number;
    cellsInClones: number;
    clones: number;
    links: number;
    nodes: number;
    mergedTags?: number;
  };
  /** `filtered` are the barcodes of the filtered table. */
  clusterseq: { samples: number; barcodes: number; filtered: number };
  /** `kept` are read pairs. */
  mapseq: { kept: number; brains: number; barcodes: number };
  nanopore: { samples: number; cells: number; molecules: number };
  'single-cell': { samples: number; cells: number; molecules: number };
}
