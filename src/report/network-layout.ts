const MAX_HUBS = 40;
const MAX_LEAVES = 500;
/** Lengths are in units of about the distance between two leaves. */
const GAP = 2.5;
const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));

/** A node of a tree, with leaves of its own. Only what is drawn is asked for. */
export interface Hub {
  name: string;
  /** Its number of leaves. */
  size: number;
  leaf(index: number): { name: string; value?: string };
  children(): Hub[];
}

export interface PlacedHub {
  hub: Hub;
  parent?: PlacedHub;
  x: number;
  y: number;
  radius: number;
  /** The leaves that are drawn, by their index in the hub. */
  leaves: { index: number; x: number; y: number }[];
}

/** Each hub is a disc of its leaves, with its children on a ring around it. No two discs overlap. */
export function layOutTree(root: Hub): { placed: PlacedHub[]; hasMoreHubs: boolean } {
  const placed: PlacedHub[] = [];
  const waiting: { hub: Hub; parent?: PlacedHub }[] = [{ hub: root }];
  for (let next = waiting.pop(); next; next = placed.length < MAX_HUBS ? waiting.pop() : undefined) {
    const parent = { ...next, x: 0, y: 0, radius: 0, leaves: [] };
    placed.push(parent);
    for (const hub of next.hub.children()) waiting.push({ hub, parent });
    waiting.sort((a, b) => a.hub.size - b.hub.size);
  }
  const share = Math.min(1, MAX_LEAVES / placed.reduce((sum, { hub }) => sum + hub.size, 0));
  const childrenOf = (one: PlacedHub): PlacedHub[] => placed.filter(({ parent }) => parent === one);
  const shownOf = ({ hub }: PlacedHub): number => Math.ceil(share * hub.size);

  // From the outside in: `reach` is the radius that holds a hub and all below it, and `ring` that of its children.
  const extents = new Map<PlacedHub, { reach: number; ring: number }>();
  const reachOf = (one: PlacedHub): number => extents.get(one)?.reach ?? 0;
  const distanceOf = (child: PlacedHub, ring: number): number =>
    Math.max(ring, (child.parent?.radius ?? 0) + GAP + reachOf(child));
  const angleOf = (child: PlacedHub, ring: number): number =>
    2 * Math.asin((reachOf(child) + GAP / 2) / distanceOf(child, ring));
  const anglesOf = (children: PlacedHub[], ring: number): number =>
    children.reduce((sum, child) => sum + angleOf(child, ring), 0);
  // A hub with a parent leaves an opening for the line to it.
  const arcOf = ({ parent }: PlacedHub): number => (parent ? 1.7 : 2) * Math.PI;
  for (const one of placed.toReversed()) {
    one.radius = 0.6 * Math.sqrt(shownOf(one)) + 0.6;
    const children = childrenOf(one);
    let ring = one.radius;
    while (anglesOf(children, ring) > arcOf(one)) ring *= 1.05;
    extents.set(one, {
      ring,
      reach: Math.max(one.radius, ...children.map((child) => distanceOf(child, ring) + reachOf(child))),
    });
  }
  for (const one of placed) {
    const [children, ring, shown] = [childrenOf(one), extents.get(one)?.ring ?? 0, shownOf(one)];
    const stretch = arcOf(one) / anglesOf(children, ring);
    let angle = one.parent ? Math.atan2(one.y - one.parent.y, one.x - one.parent.x) - arcOf(one) / 2 : undefined;
    for (const child of children) {
      const half = (stretch * angleOf(child, ring)) / 2;
      angle = angle === undefined ? 0 : angle + half;
      child.x = one.x + distanceOf(child, ring) * Math.cos(angle);
      child.y = one.y + distanceOf(child, ring) * Math.sin(angle);
      angle += half;
    }
    one.leaves = Array.from({ length: shown }, (_, at) => ({
      index: Math.floor((at * one.hub.size) / shown),
      x: one.x + 0.6 * Math.sqrt(at + 0.5) * Math.cos(at * GOLDEN_ANGLE),
      y: one.y + 0.6 * Math.sqrt(at + 0.5) * Math.sin(at * GOLDEN_ANGLE),
    }));
  }
  return { placed, hasMoreHubs: waiting.length > 0 };
}
