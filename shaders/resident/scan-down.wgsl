// Prefix sum, on the way down: replaces each value of a run with the sum of all before it.

@group(0) @binding(2) var<storage, read_write> values: array<u32>;

fn run(item: u32) {
  // (start of this level, its length, start of the next); the level above the last run holds the total, and keeps it
  let level = dispatch.arguments[0];
  var sum = select(values[level.z + item], 0u, item == 0u);
  for (var index = item * RUN; index < min(level.y, (item + 1u) * RUN); index++) {
    let value = values[level.x + index];
    values[level.x + index] = sum;
    sum += value;
  }
}
