import type { Forest } from './forest.js';

/** Called with the ids of two neighbours, the left one first. */
export type Visit = (a: number, b: number) => void;

/** Where the neighbours go: into components, or to a function. */
export type Sink = Forest | Visit;

/** Told of estimated nanoseconds and of tiles as they are spent. It may throw to stop the search. */
export type OnWork = (nanoseconds: number, tiles: number) => void;
