import { ensure } from './ensure.js';
import { byRank, PLAIN_DISTANCE } from './plain-distance.js';
import { forEachRow } from './read-rows.js';

/**
 * Checks a `clusters` view of the directional method at Hamming 1 against its input, `group<TAB>umi<TAB>count` under a
 * header: the counts add up, and each group whose name ends in `00` is what comparing all with all gives.
 */
export async function checkDirectional(input: string, result: string): Promise<void> {
  const groups = new Map<string, { umis: Map<string, number>; claimed: string[] }>();
  let balance = 0;
  await forEachRow(input, 1, ([name, umi, count]) => {
    balance += Number(count);
    if (!name.endsWith('00')) return;
    const group = groups.get(name) ?? { umis: new Map<string, number>(), claimed: [] };
    group.umis.set(umi, (group.umis.get(umi) ?? 0) + Number(count));
    groups.set(name, group);
  });
  await forEachRow(result, 1, ([name, , representative, count, members]) => {
    balance -= Number(count);
    groups.get(name)?.claimed.push([representative, count, members].join(' '));
  });
  ensure(balance === 0, `the counts of ${input} and of its clusters differ by ${balance}`);
  ensure(groups.size > 0, `${input} has no group to check`);
  for (const [name, { umis, claimed }] of groups) {
    const [expected, found] = [directional(umis), claimed].map((clusters) => clusters.sort().join(', '));
    ensure(expected === found, `group ${name} has the clusters ${expected}, and the result has ${found}`);
  }
}

function directional(umis: Map<string, number>): string[] {
  const unassigned = new Set([...umis].sort(byRank));
  const clusters: string[] = [];
  for (const first of unassigned) {
    unassigned.delete(first);
    const members = [first];
    for (const [from, count] of members) {
      for (const to of unassigned) {
        if (count >= 2 * to[1] - 1 && PLAIN_DISTANCE.hamming(from, to[0]) <= 1 && unassigned.delete(to))
          members.push(to);
      }
    }
    clusters.push([first[0], members.reduce((sum, [, count]) => sum + count, 0), members.length].join(' '));
  }
  return clusters;
}
