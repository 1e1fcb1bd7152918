// Prefix sum, on the way up: adds each run of RUN values into one value of the next level.
// All levels are in one buffer. Sums stick at 2^32 - 1, so that an overflow shows in the total.

@group(0) @binding(2) var<storage, read_write> values: array<u32>;

fn run(item: u32) {
  // (start of this level, its length, start of the next)
  let level = dispatch.arguments[0];
  var sum = 0u;
  for (var index = item * RUN; index < min(level.y, (item + 1u) * RUN); index++) {
    sum += min(values[level.x + index], ~sum);
  }
  values[level.z + item] = sum;
}
