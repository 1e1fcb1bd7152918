// Myers' bit-vector search of src/reads/adapters/bit-scanner.ts, for two adapters at once. Lanes 0 and 1 walk the read
// forwards, and lanes 2 and 3 back from its end. Each step waits for the one before, so the walk's two halves are taken
// side by side.

const BACK_MASKS: i32 = 2048;
const STEP_BYTES: i32 = 20;
/** The second half starts this much early: more than the bases of any hit, which are a word's and 40% more. */
const OVERLAP: i32 = 48;

/**
 * `masks` has the two adapters' words for each byte, and then the same for the walk back. `first` has the lanes' first
 * `up` and then their first excess. Each step at which a lane has a hit is stored with the four excesses after it.
 * Returns the number of words stored.
 */
export function walkAdapters(masks: i32, first: i32, bases: i32, length: i32, steps: i32): i32 {
  const half = min(length, (length + OVERLAP + 1) >> 1);
  const last = bases + length - 1;
  const lateSteps = steps + half * STEP_BYTES;
  let up = v128.load(first);
  let down = i32x4.splat(0);
  let excess = v128.load(first, 16);
  let next = steps;
  let lateUp = up;
  let lateDown = down;
  let lateExcess = excess;
  let lateNext = lateSteps;
  for (let at = 0, lateAt = length - half; at < half; at++, lateAt++) {
    const free = freeOf(masks, bases + at, last - at, up, down);
    const gain = v128.or(down, v128.not(v128.or(free, up)));
    const loss = v128.and(up, free);
    excess = nextExcess(excess, gain, loss);
    down = v128.and(i32x4.add(gain, gain), free);
    up = nextUp(free, gain, loss);

    const lateFree = freeOf(masks, bases + lateAt, last - lateAt, lateUp, lateDown);
    const lateGain = v128.or(lateDown, v128.not(v128.or(lateFree, lateUp)));
    const lateLoss = v128.and(lateUp, lateFree);
    lateExcess = nextExcess(lateExcess, lateGain, lateLoss);
    lateDown = v128.and(i32x4.add(lateGain, lateGain), lateFree);
    lateUp = nextUp(lateFree, lateGain, lateLoss);

    if (i32x4.bitmask(v128.or(excess, lateExcess)) === 0) continue;
    next = keepHit(next, at, excess);
    if (lateAt >= half) lateNext = keepHit(lateNext, lateAt, lateExcess);
  }
  memory.copy(next, lateSteps, lateNext - lateSteps);
  return (next - steps + lateNext - lateSteps) >> 2;
}

function freeOf(masks: i32, forwards: i32, back: i32, up: v128, down: v128): v128 {
  const two = v128.load64_zero(masks + 8 * i32(load<u8>(forwards)));
  const equal = v128.or(v128.load64_lane(masks + 8 * i32(load<u8>(back)), two, 1, BACK_MASKS), down);
  return v128.or(v128.xor(i32x4.add(v128.and(equal, up), up), up), equal);
}

function nextExcess(excess: v128, gain: v128, loss: v128): v128 {
  return i32x4.add(i32x4.sub(excess, i32x4.shr_s(gain, 31)), i32x4.shr_s(loss, 31));
}

function nextUp(free: v128, gain: v128, loss: v128): v128 {
  return v128.or(i32x4.add(loss, loss), v128.not(v128.or(i32x4.add(gain, gain), free)));
}

function keepHit(next: i32, at: i32, excess: v128): i32 {
  store<i32>(next, at);
  v128.store(next, excess, 4);
  return i32x4.bitmask(excess) === 0 ? next : next + STEP_BYTES;
}
