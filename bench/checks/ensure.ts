/** A timed result that is wrong ends the benchmark: its time means nothing. */
export function ensure(holds: boolean, fault: string): asserts holds {
  if (!holds) throw new Error(`Wrong result: ${fault}.`);
}
