import type { AlignmentHeader } from '../../formats/reads/alignment-table.js';
import { withRoom } from '../../sequences/arrays.js';
import { type Spilled, SpillFile } from './spill-file.js';
import { coordinate, REFERENCE_STEP } from './verdicts.js';

/** The genome is cut into so many regions. One more holds the records without a place. */
const REGIONS = 1024;

interface Region {
  bytes: Uint8Array;
  used: number;
  spilled: Spilled[];
}

/** Notes for records far ahead, kept by region until the file gets there. Past `memoryBytes` they wait on disk. */
export class DistantMates {
  byteLength = 0;
  readonly #memoryBytes: number;
  readonly #file: SpillFile;
  /** Where each reference starts if all are laid end to end, and then where the last one ends. */
  readonly #starts = [0];
  readonly #regions = new Map<number, Region>();
  #reached = -1;

  constructor(name: string, { references }: AlignmentHeader, memoryBytes: number) {
    this.#file = new SpillFile(name);
    this.#memoryBytes = memoryBytes;
    for (const { length } of references) this.#starts.push(this.#starts[this.#starts.length - 1] + length + 1);
  }

  isAhead(place: number): boolean {
    return this.#regionOf(place) > this.#reached;
  }

  /** `place` is a coordinate that is ahead. */
  put(place: number, note: Uint8Array): void {
    const number = this.#regionOf(place);
    const region = this.#regions.get(number) ?? { bytes: new Uint8Array(0), used: 0, spilled: [] };
    this.#regions.set(number, region);
    region.bytes = withRoom(region.bytes, region.used + note.length, region.used);
    region.bytes.set(note, region.used);
    region.used += note.length;
    this.byteLength += note.length;
  }

  async spillIfFull(): Promise<void> {
    if (this.byteLength <= this.#memoryBytes) return;
    for (const region of this.#regions.values()) {
      if (region.used > 0) region.spilled.push(await this.#file.put(region.bytes.subarray(0, region.used)));
      [region.bytes, region.used] = [new Uint8Array(0), 0];
    }
    this.byteLength = 0;
  }

  /** Hands back, some at a time, the notes of the regions up to that of `cursor`. */
  async *reach(cursor: number): AsyncGenerator<Uint8Array> {
    for (const last = this.#regionOf(cursor); this.#reached < last; ) {
      const region = this.#regions.get(++this.#reached);
      if (!region) continue;
      this.#regions.delete(this.#reached);
      this.byteLength -= region.used;
      for (const spilled of region.spilled) yield await this.#file.take(spilled);
      yield region.bytes.subarray(0, region.used);
    }
  }

  close(): Promise<void> {
    return this.#file.close();
  }

  #regionOf(place: number): number {
    const starts = this.#starts;
    const reference = Math.max(0, Math.round(place / REFERENCE_STEP));
    if (reference >= starts.length - 1) return REGIONS;
    const position = Math.max(0, place - coordinate(reference, 0));
    const offset = Math.min(starts[reference] + position, starts[reference + 1] - 1);
    return Math.floor((REGIONS * offset) / starts[starts.length - 1]);
  }
}
