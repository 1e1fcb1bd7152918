// Appends the ids of every hit that this pass is the first to meet. See `Pass` in src/search/pass.ts.

@group(0) @binding(4) var<storage, read> words: array<Stored>;
// WIDTH masks to a seed: the one that a pair has to agree under, then the earlier ones.
@group(0) @binding(5) var<storage, read> masks: array<u32>;
@group(0) @binding(6) var<storage, read_write> pairs: array<vec2u>;

fn is_first_meeting(row: u32, column: u32) -> bool {
  for (var seed = 0u; seed < dispatch.arguments[1].x; seed++) {
    var broken = 0u;
    for (var word = 0u; word < WIDTH; word++) {
      let differing = words[row * WIDTH + word].xy ^ words[column * WIDTH + word].xy;
      broken |= (differing.x | differing.y) & masks[seed * WIDTH + word];
    }
    if ((broken == 0u) != (seed == 0u)) {
      return false;
    }
  }
  return true;
}

fn run(item: u32) {
  let hits = hits_of(item);
  let own = sorted[hits.row];
  for (var mask = hits.mask; mask != 0u; mask &= mask - 1u) {
    let column = hits.first_column + firstTrailingBit(mask);
    if (sorted[column].y == own.y && is_first_meeting(hits.row, column)) {
      let at = atomicAdd(&status.offered, 1u);
      if (at < dispatch.capacity) {
        pairs[at] = vec2u(own.x, sorted[column].x);
      }
    }
  }
}
