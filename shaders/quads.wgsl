// Rows in fours, one to a component. The host puts QUADS before this: an invocation holds 4 * QUADS rows in registers.
// The loops over QUADS and WIDTH have constant bounds, and compilers unroll them.

// One word of four rows.
struct Quad {
  low: vec4u,
  high: vec4u,
  unknown: vec4u,
  length: vec4u,
}

alias Rows = array<Quad, QUADS * WIDTH>;
alias Verdicts = array<vec4<bool>, QUADS>;

fn quad_of(row: u32, word: u32) -> Quad {
  let a = word_of(row, word);
  let b = word_of(row + 1u, word);
  let c = word_of(row + 2u, word);
  let d = word_of(row + 3u, word);
  return Quad(vec4u(a.x, b.x, c.x, d.x), vec4u(a.y, b.y, c.y, d.y), vec4u(a.z, b.z, c.z, d.z), vec4u(a.w, b.w, c.w, d.w));
}

// `differences`, for four rows at once.
fn mismatches(rows: Quad, column: vec4u) -> vec4u {
  var bits = (rows.low ^ column.xxxx) | (rows.high ^ column.yyyy);
  if (UNKNOWN == 1u) {
    bits |= rows.unknown ^ column.zzzz;
  }
  if (UNKNOWN == 2u) {
    bits &= ~(rows.unknown | column.zzzz);
  }
  return bits;
}
