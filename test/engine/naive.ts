// The contract, stated on strings with all pairs compared. It shares no code with the engine.

export interface Row {
  sequence: string;
  count: number;
  group?: string[];
}
type Sequence = Required<Row> & { rows: number };
type Options = Record<string, string | number | boolean | undefined>;

const byBytes = (a: string, b: string) => Buffer.compare(Buffer.from(a), Buffer.from(b));
const byGroup = (a: Sequence, b: Sequence) => a.group.map((cell, at) => byBytes(cell, b.group[at])).find(Boolean) ?? 0;
const byRank = (a: Sequence, b: Sequence) => byGroup(a, b) || b.count - a.count || byBytes(a.sequence, b.sequence);
const sameGroup = (a: Sequence, b: Sequence) => b.group.every((cell, at) => cell === a.group[at]);

export function reverseComplement(sequence: string) {
  return [...sequence]
    .map((base) => 'TGCAN'['ACGTN'.indexOf(base)])
    .reverse()
    .join('');
}

function normalForm(text: string, { unknown, bothStrands }: Options) {
  const form = text
    .toUpperCase()
    .replaceAll('U', 'T')
    .replace(/[^ACGT]/g, 'N');
  if (form === '' || (unknown === 'drop' && form.includes('N'))) return null;
  return bothStrands && reverseComplement(form) < form ? reverseComplement(form) : form;
}

function oneStrand(a: string, b: string, { metric, unknown }: Options) {
  const cost = (i: number, j: number) =>
    a[i] === b[j] || (unknown === 'wildcard' && (a[i] === 'N' || b[j] === 'N')) ? 0 : 1;
  if (metric !== 'levenshtein')
    return a.length === b.length ? [...a].reduce((sum, _, i) => sum + cost(i, i), 0) : Infinity;
  let above = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 0; i < a.length; i++) {
    const line = [i + 1];
    for (let j = 0; j < b.length; j++) line.push(Math.min(above[j] + cost(i, j), above[j + 1] + 1, line[j] + 1));
    above = line;
  }
  return above[b.length];
}

const measured = new Map<string, number>();

export function distance(a: string, b: string, options: Options) {
  const key = `${a < b ? a : b} ${a < b ? b : a} ${options.metric} ${options.unknown} ${options.bothStrands}`;
  if (measured.size > 500_000) measured.clear();
  if (!measured.has(key)) {
    const strands = options.bothStrands ? [b, reverseComplement(b)] : [b];
    measured.set(key, Math.min(...strands.map((strand) => oneStrand(a, strand, options))));
  }
  return measured.get(key) as number;
}

/** Distinct sequences in rank order, and each row's sequence. */
function distinct(rows: Row[], options: Options) {
  const found = new Map<string, Sequence>();
  const ofRow = rows.map(({ sequence: text, count, group = [] }) => {
    const sequence = normalForm(text, options);
    if (sequence === null) return null;
    const key = JSON.stringify([group, sequence]);
    const entry = found.get(key) ?? { sequence, group, count: 0, rows: 0 };
    entry.count += count;
    entry.rows++;
    found.set(key, entry);
    return entry;
  });
  return { sequences: [...found.values()].sort(byRank), ofRow };
}

/** A second list has no counts, so it is in byte order. */
function listOf(rows: Row[], options: Options) {
  return distinct(
    rows.map((row) => ({ ...row, count: 0 })),
    options,
  ).sequences;
}

function partition(sequences: Sequence[], options: Options) {
  const { method = 'components', ratio = 2 } = options;
  const neighbours = new Map(
    sequences.map((a) => [
      a,
      sequences.filter(
        (b) => a !== b && sameGroup(a, b) && distance(a.sequence, b.sequence, options) <= Number(options.distance),
      ),
    ]),
  );
  const around = (a: Sequence) => neighbours.get(a) as Sequence[];
  const reach = (start: Sequence, leads: (a: Sequence, b: Sequence) => boolean) => {
    const reached = new Set([start]);
    for (const a of reached) for (const b of around(a)) if (leads(a, b)) reached.add(b);
    return [...reached];
  };
  const tenths = BigInt(Math.round(10 * Number(ratio)));
  const candidates = (start: Sequence) => {
    if (method === 'greedy') return [start, ...around(start)];
    return reach(start, (a, b) => method !== 'directional' || 10n * BigInt(a.count) >= tenths * BigInt(b.count) - 10n);
  };
  const assigned = new Set<Sequence>();
  const parts: Sequence[][] = [];
  for (const start of sequences) {
    if (assigned.has(start)) continue;
    const part = candidates(start).filter((member) => !assigned.has(member));
    for (const member of part) assigned.add(member);
    parts.push(part.sort(byRank));
  }
  if (method !== 'adjacency') return parts;
  return parts.flatMap((component) => {
    const covered = new Set<Sequence>();
    const leads: Sequence[] = [];
    while (covered.size < component.length) {
      const lead = component[leads.length];
      leads.push(lead);
      for (const member of [lead, ...around(lead)]) covered.add(member);
    }
    const leadOf = (member: Sequence) =>
      leads.includes(member) ? member : leads.find((lead) => around(lead).includes(member));
    return leads.map((lead) => component.filter((member) => leadOf(member) === lead));
  });
}

/** The rows of each view, as arrays of cells, and the rows and counts that are left out of clusters. */
export function naiveCluster(rows: Row[], options: Options) {
  const { sequences, ofRow } = distinct(rows, options);
  const total = (members: Sequence[]) => members.reduce((sum, { count }) => sum + count, 0);
  const clusters = partition(sequences, options)
    .filter((members) => total(members) >= Number(options.minCount ?? 0))
    .sort((a, b) => byGroup(a[0], b[0]) || total(b) - total(a) || byBytes(a[0].sequence, b[0].sequence));
  const labels = new Map<Sequence | null, [number, string, number]>();
  for (const [number, members] of clusters.entries()) {
    for (const member of members)
      labels.set(member, [number, members[0].sequence, distance(member.sequence, members[0].sequence, options)]);
  }
  const labelOf = (member: Sequence | null) => labels.get(member) ?? [null, null, null];
  const leftOut = rows.filter((_, row) => !labels.has(ofRow[row]));
  return {
    clusters: clusters.map((members, number) => {
      const radius = Math.max(...members.map((member) => Number(labelOf(member)[2])));
      return [...members[0].group, number, members[0].sequence, total(members), members.length, radius];
    }),
    sequences: clusters.flat().map((member) => [...member.group, member.sequence, member.count, ...labelOf(member)]),
    rows: rows.map(({ group = [], sequence, count }, row) => [...group, sequence, count, ...labelOf(ofRow[row])]),
    leftOut: { rows: leftOut.length, count: leftOut.reduce((sum, { count }) => sum + count, 0) },
  };
}

/** Every cell of the matrix, as (group..., a, b, distance). */
export function naiveCells(rows: Row[], against: Row[] | undefined, options: Options, triangle = false) {
  const { sequences } = distinct(rows, options);
  const others = against ? listOf(against, options) : sequences;
  return sequences.flatMap((a, index) =>
    others
      .slice(triangle && !against ? index + 1 : 0)
      .filter((b) => sameGroup(a, b))
      .map((b) => [...a.group, a.sequence, b.sequence, distance(a.sequence, b.sequence, options)]),
  );
}

export function naivePairs(rows: Row[], against: Row[] | undefined, options: Options) {
  return naiveCells(rows, against, options, true).filter((cells) => Number(cells.at(-1)) <= Number(options.distance));
}

export function naiveMatch(rows: Row[], reference: Row[], options: Options) {
  const asGiven = { ...options, bothStrands: false };
  const list = listOf(reference, asGiven);
  const mirror = (sequence: string) => (options.bothStrands ? reverseComplement(sequence) : sequence);
  return distinct(rows, asGiven).sequences.map((query) => {
    const known = list.filter((entry) => sameGroup(query, entry)).map(({ sequence }) => sequence);
    const verdict = (...cells: unknown[]) => [...query.group, query.sequence, query.count, ...cells];
    const exact = [query.sequence, mirror(query.sequence)].find((sequence) => known.includes(sequence));
    if (exact) return verdict(exact, 0, 'exact');
    const [best, ...rest] = known
      .map((sequence) => ({ sequence, away: distance(query.sequence, sequence, options) }))
      .filter(({ away }) => away < Infinity)
      .sort((a, b) => a.away - b.away);
    if (!best || best.away > Number(options.distance)) return verdict(null, null, 'unmatched');
    const isClear = rest.every(
      ({ sequence, away }) => sequence === mirror(best.sequence) || away >= best.away + Number(options.margin),
    );
    return isClear ? verdict(best.sequence, best.away, 'corrected') : verdict(null, best.away, 'ambiguous');
  });
}
