import { adjacency } from './adjacency.js';
import { directional } from './directional.js';
import { greedy } from './greedy.js';
import { likelihood } from './likelihood.js';
import type { Method } from './method.js';

const components: Method = async (set, search, { rules }) => ({ labels: await search.components(set, rules) });

export const METHODS = { components, directional, greedy, adjacency, likelihood } satisfies Record<string, Method>;

export type MethodName = keyof typeof METHODS;
