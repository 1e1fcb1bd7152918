import { once } from '../formats/reads/read-batch.js';
import { joinSpans, type Spans, spansOf } from '../formats/reads/spans.js';

/** A stretch of every read in a batch. Neither side is worked out until it is asked for. */
export interface Bases {
  sequences(): Spans;
  /** Phred+33. Null, or empty in a row, where there are none. */
  qualities(): Spans | null;
}

export interface Place {
  offset: number;
  fromEnd: boolean;
}

const COMPLEMENTS = Uint8Array.from({ length: 256 }, (_, byte) => byte);
for (const [first, second] of ['UA', 'AT', 'CG', 'RY', 'KM', 'BV', 'DH'].map((pair) => Buffer.from(pair))) {
  for (const caseBit of [0, 32]) {
    COMPLEMENTS[first | caseBit] = second | caseBit;
    COMPLEMENTS[second | caseBit] = first | caseBit;
  }
}

function derive(parts: Bases[], make: (spans: Spans[]) => Spans): Bases {
  return {
    sequences: once(() => make(parts.map((part) => part.sequences()))),
    qualities: once(() => {
      const qualities = parts.map((part) => part.qualities());
      return qualities.every((spans) => spans !== null) ? make(qualities) : null;
    }),
  };
}

/** Positions `from[row]` up to `to[row]` of each row, as far as the row goes. */
export function cutBases(bases: Bases, from: Int32Array, to: Int32Array): Bases {
  return derive([bases], ([{ bytes, starts, ends }]) => {
    const cutStarts = new Int32Array(from.length);
    const cutEnds = new Int32Array(from.length);
    for (let row = 0; row < from.length; row++) {
      const length = ends[row] - starts[row];
      cutStarts[row] = starts[row] + Math.min(from[row], length);
      cutEnds[row] = starts[row] + Math.min(to[row], length);
    }
    return { bytes, starts: cutStarts, ends: cutEnds };
  });
}

/** The same stretch of each row, as far as the row goes. A place is so many bases from its start, or from its end. */
export function cutEvenly(bases: Bases, from: Place, to: Place): Bases {
  return derive([bases], ([spans]) => {
    const starts = locate(spans, from);
    const ends = locate(spans, to);
    // The two places cross in a row that is too short for both.
    const mayCross = to.fromEnd && !from.fromEnd && to.offset > 0;
    return { bytes: spans.bytes, starts, ends: mayCross ? ends.map((end, row) => Math.max(end, starts[row])) : ends };
  });
}

function locate({ starts, ends }: Spans, { offset, fromEnd }: Place): Int32Array {
  if (offset === 0) return fromEnd ? ends : starts;
  const places = new Int32Array(starts.length);
  for (let row = 0; row < places.length; row++) {
    places[row] = fromEnd ? Math.max(starts[row], ends[row] - offset) : Math.min(ends[row], starts[row] + offset);
  }
  return places;
}

export function joinBases(parts: Bases[]): Bases {
  return parts.length === 1 ? parts[0] : derive(parts, (spans) => spansOf(joinSpans(spans)));
}

/** Reverse-complements the rows that are marked. */
export function flipBases(bases: Bases, isFlipped: Uint8Array): Bases {
  const copy = derive([bases], (spans) => spansOf(joinSpans(spans)));
  return {
    sequences: once(() => {
      const { bytes, starts, ends } = copy.sequences();
      for (let row = 0; row < starts.length; row++)
        if (isFlipped[row]) reverseComplement(bytes, starts[row], ends[row]);
      return copy.sequences();
    }),
    qualities: once(() => {
      const spans = copy.qualities();
      for (let row = 0; spans && row < isFlipped.length; row++) {
        if (isFlipped[row]) reverse(spans.bytes, spans.starts[row], spans.ends[row]);
      }
      return spans;
    }),
  };
}

export function reverseComplement(bytes: Uint8Array, start: number, end: number): void {
  for (let low = start, high = end - 1; low <= high; low++, high--) {
    const first = COMPLEMENTS[bytes[low]];
    bytes[low] = COMPLEMENTS[bytes[high]];
    bytes[high] = first;
  }
}

function reverse(bytes: Uint8Array, start: number, end: number): void {
  for (let low = start, high = end - 1; low < high; low++, high--) {
    const first = bytes[low];
    bytes[low] = bytes[high];
    bytes[high] = first;
  }
}
