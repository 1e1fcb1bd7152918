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
