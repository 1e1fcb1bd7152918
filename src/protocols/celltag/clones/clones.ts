import type { TextColumn } from '../../../sequences/rows.js';
import type { Cells } from '../cells.js';

/** The clones of one library. */
export interface LibraryClones {
  library: string;
  /** What each clone is called. */
  labels: TextColumn;
  /** Each cell's clone, or -1. */
  cloneOf: Int32Array;
}

/** What clone calling gives, or a table of clones that were called before. */
export interface Clones {
  cells: Cells;
  /** Each cell's name in the outputs. */
  names: TextColumn;
  /** Earliest first. */
  libraries: LibraryClones[];
}
