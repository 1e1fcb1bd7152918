/** One figure of the report. */
export interface Finding {
  workload: string;
  measure: string;
  value: number;
  /** `x` marks a ratio. */
  unit: string;
  target?: Target;
}

export interface Target {
  bound: 'at most' | 'at least';
  must: number;
  aim?: number;
}

export type Verdict = 'missed' | 'met' | 'aim met';

export function atMost(must: number, aim?: number): Target {
  return { bound: 'at most', must, aim };
}

export function atLeast(must: number, aim?: number): Target {
  return { bound: 'at least', must, aim };
}

export function verdictOn(value: number, { bound, must, aim }: Target): Verdict {
  const reaches = (limit: number): boolean => (bound === 'at most' ? value <= limit : value >= limit);
  if (!reaches(must)) return 'missed';
  return aim !== undefined && reaches(aim) ? 'aim met' : 'met';
}

export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** `1M` for a million, `200k` for 200,000. */
export function shortCount(count: number): string {
  if (count >= 1e6) return `${Number((count / 1e6).toFixed(2))}M`;
  return count >= 1e3 ? `${Number((count / 1e3).toFixed(1))}k` : String(count);
}
