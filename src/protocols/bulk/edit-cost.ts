export interface EditCosts {
  insert: number;
  remove: number;
  replace: number;
}

/** The cost of turning the bases of `from` seen so far into each prefix of `to`. Calls share it. */
let costs = new Int32Array(0);

/** The cheapest way to turn `from` into `to` or, with `anywhere`, into any stretch of `to`. */
export function editCost(from: string, to: string, { insert, remove, replace }: EditCosts, anywhere = false): number {
  if (costs.length <= to.length) costs = new Int32Array(to.length + 1);
  for (let column = 0; column <= to.length; column++) costs[column] = anywhere ? 0 : column * insert;
  for (let row = 0; row < from.length; row++) {
    const base = from.charCodeAt(row);
    let diagonal = costs[0];
    costs[0] += remove;
    for (let column = 1; column <= to.length; column++) {
      const aligned = diagonal + (base === to.charCodeAt(column - 1) ? 0 : replace);
      diagonal = costs[column];
      costs[column] = Math.min(aligned, diagonal + remove, costs[column - 1] + insert);
    }
  }
  let least = costs[to.length];
  for (let column = 0; anywhere && column < to.length; column++) least = Math.min(least, costs[column]);
  return least;
}
