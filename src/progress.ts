/**
 * How far one stage of a run has come. `total` is absent where it cannot be known, as when reading a pipe.
 *
 * @example
 * await cluster('barcodes.tsv', { onProgress: ({ stage, done }: Progress) => console.log(stage, done) });
 */
export interface Progress {
  stage: 'read' | 'search' | 'label' | 'write';
  done: number;
  total?: number;
  /** Distance tiles computed so far, in the `search` stage. */
  tiles?: number;
}

/** How a caller follows and stops long work. */
export interface Monitor {
  /** Stops the call, which then rejects with the signal's reason. */
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
}
