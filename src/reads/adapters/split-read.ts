import type { Adapter, AdapterHit } from './adapter.js';

/** Which adapters a subread has at its ends. */
export const CONFIGURATIONS = [
  'full_length',
  'single_adapter1',
  'single_adapter2',
  'double_adapter1',
  'double_adapter2',
  'no_adapter',
] as const;
export type Configuration = (typeof CONFIGURATIONS)[number];

/** A doubtful hit counts only this near to the read's end or to a sure one. It leaves room for the sequencer's own adapter. */
const END_BASES = 150;
/** Between two molecules, or before the first, a shorter stretch that lacks an adapter is no molecule itself. */
const SHORTEST_PART = 200;
/** An error takes about as much from the evidence of a hit as this many matching bases add. */
const ERROR_WEIGHT = 3;

/** One molecule of a read. */
export interface Subread {
  /** The insert. */
  start: number;
  end: number;
  opener?: AdapterHit;
  closer?: AdapterHit;
  configuration: Configuration;
  /** `+` where the read meets adapter 1's end of the molecule first. Empty where the adapters do not tell. */
  strand: '+' | '-' | '';
}

type Part = Pick<Subread, 'start' | 'end' | 'opener' | 'closer'>;

const outerEdge = ({ adapter, opens, edge }: AdapterHit): number => edge + (opens ? -1 : 1) * adapter.bases.length;
const evidence = (hit?: AdapterHit): number => (hit ? hit.adapter.constants - ERROR_WEIGHT * hit.errors : 0);

/** The molecules of the read at `start .. end`, of which there is at least one. Sure hits part it, and others may complete a part. */
export function splitRead(adapters: [Adapter, Adapter], hits: AdapterHit[], start: number, end: number): Subread[] {
  hits.sort((a, b) => a.edge + outerEdge(a) - b.edge - outerEdge(b));
  const sure = hits.filter(({ adapter, errors }) => errors <= adapter.sureErrors);
  const parts: Part[] = [];
  for (let index = 0; index <= sure.length; index++) {
    const [before, after] = [index > 0 ? sure[index - 1] : undefined, sure.at(index)];
    const from = Math.min(end, before ? Math.max(before.edge, outerEdge(before)) : start);
    const to = Math.max(from, after ? Math.min(after.edge, outerEdge(after)) : end);
    parts.push({
      start: from,
      end: to,
      opener: before?.opens ? before : undefined,
      closer: after?.opens ? undefined : after,
    });
  }
  const weight = ({ opener, closer, start, end }: Part): number => (opener || closer ? SHORTEST_PART : 0) + end - start;
  const heaviest = parts.reduce((best, part) => (weight(part) > weight(best) ? part : best));
  return parts.flatMap((part) => {
    const isWhole = part.opener && part.closer;
    if (!isWhole && part !== heaviest && part.end - part.start < SHORTEST_PART) return [];
    const completed = isWhole ? part : complete(part, hits, adapters);
    return completed.opener || completed.closer || part === heaviest ? classify(completed, adapters) : [];
  });
}

/** Fills the bare ends of a part with the doubtful hits that best make it one molecule, on either strand. */
function complete(part: Part, hits: AdapterHit[], [first, second]: [Adapter, Adapter]): Part {
  const nearEnd = (adapter: Adapter, opens: boolean, from: number): AdapterHit | undefined => {
    const reach = END_BASES + adapter.bases.length;
    let best: AdapterHit | undefined;
    for (const hit of hits) {
      if (hit.adapter !== adapter || hit.opens !== opens || hit.edge <= from || hit.edge >= part.end) continue;
      if ((opens ? hit.edge - part.start : part.end - hit.edge) > reach) continue;
      // Of equal hits, the outermost.
      if (!best || hit.errors < best.errors || (hit.errors === best.errors && !opens)) best = hit;
    }
    return best;
  };
  let best = part;
  let most = -Infinity;
  for (const [opening, closing] of [
    [first, second],
    [second, first],
  ]) {
    if ((part.opener?.adapter ?? opening) !== opening || (part.closer?.adapter ?? closing) !== closing) continue;
    const opener = part.opener ?? nearEnd(opening, true, part.start);
    const closer = part.closer ?? nearEnd(closing, false, opener?.edge ?? part.start);
    const [start, end] = [opener?.edge ?? part.start, closer?.edge ?? part.end];
    // The longer insert breaks a tie.
    const score = evidence(opener) + evidence(closer) + (end - start) / (part.end - part.start + 1);
    if ((opener || closer) && score > most)
      [best, most] = [{ start, end: Math.max(start, end), opener, closer }, score];
  }
  return best;
}

function classify({ start, end, opener, closer }: Part, [first]: [Adapter, Adapter]): Subread {
  const hit = opener ?? closer;
  const isFirst = hit?.adapter === first;
  let configuration: Configuration = 'no_adapter';
  let strand: Subread['strand'] = '';
  if (hit && opener?.adapter === closer?.adapter) configuration = isFirst ? 'double_adapter1' : 'double_adapter2';
  else if (hit) {
    configuration = opener && closer ? 'full_length' : isFirst ? 'single_adapter1' : 'single_adapter2';
    strand = isFirst === hit.opens ? '+' : '-';
  }
  return { start, end, opener, closer, configuration, strand };
}
