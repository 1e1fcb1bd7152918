// Hamming distances from one column to the rows in registers.

const CAN_SCREEN = true;

// A lower bound on the distance to the nearest row, at half the cost of the distances: a position counts only where the
// column differs from both of two rows. Between unrelated sequences that is still over half of them.
fn lower_bound(rows: ptr<function, Rows>, column: u32) -> u32 {
  var bounds = array<vec2u, QUADS>();
  for (var word = 0u; word < WIDTH; word++) {
    let bases = word_of(column, word);
    for (var quad = 0u; quad < QUADS; quad++) {
      let bits = mismatches((*rows)[quad * WIDTH + word], bases);
      bounds[quad] += countOneBits(bits.xy & bits.zw);
    }
  }
  var least = bounds[0];
  for (var quad = 1u; quad < QUADS; quad++) {
    least = min(least, bounds[quad]);
  }
  return min(least.x, least.y);
}

fn are_within(rows: ptr<function, Rows>, column: u32, limit: u32) -> Verdicts {
  // SwiftShader zeroes a variable that has no initializer only once, even inside a loop.
  var distances = array<vec4u, QUADS>();
  for (var word = 0u; word < WIDTH; word++) {
    let bases = word_of(column, word);
    for (var quad = 0u; quad < QUADS; quad++) {
      distances[quad] += countOneBits(mismatches((*rows)[quad * WIDTH + word], bases));
    }
  }
  var verdicts = Verdicts();
  for (var quad = 0u; quad < QUADS; quad++) {
    verdicts[quad] = vec4i(distances[quad]) < vec4i(i32(limit) + 1);
  }
  return verdicts;
}
