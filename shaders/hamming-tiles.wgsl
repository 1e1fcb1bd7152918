// Hamming hits, register-blocked: an invocation holds 4 * QUADS rows and streams its columns past them, so each load
// serves that many distances. The loops over QUADS and WIDTH have constant bounds, and compilers unroll them.

// Records of QUADS masks, then (first row, first column).
@group(0) @binding(4) var<storage, read_write> records: array<vec4u>;

// One word of four rows.
struct Quad {
  low: vec4u,
  high: vec4u,
  unknown: vec4u,
}

fn quad_of(row: u32, word: u32) -> Quad {
  let a = word_of(row, word);
  let b = word_of(row + 1u, word);
  let c = word_of(row + 2u, word);
  let d = word_of(row + 3u, word);
  return Quad(vec4u(a.x, b.x, c.x, d.x), vec4u(a.y, b.y, c.y, d.y), vec4u(a.z, b.z, c.z, d.z));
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

// A lower bound on the distance from a column to the nearest row, at half the cost of the distances: a position counts
// only where the column differs from both of two rows. Between unrelated sequences that is still over half of them.
fn lower_bound(rows: ptr<function, array<Quad, QUADS * WIDTH>>, column: u32) -> u32 {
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

// The bound no longer pays once it lets more than this many of 32 columns through.
const MOST_CANDIDATES = 6u;

fn run(item: u32) {
  let tile = tiles[item];
  let limit = dispatch.arguments[0].x;
  let beyond = vec4i(i32(limit) + 1);
  var rows: array<Quad, QUADS * WIDTH>;
  for (var index = 0u; index < QUADS * WIDTH; index++) {
    rows[index] = quad_of(tile.x + 4u * (index / WIDTH), index % WIDTH);
  }
  // Narrow tiles come from small buckets, whose rows are mostly neighbours.
  var screens = tile.z - tile.y > 96u;
  for (var first = tile.y; first < tile.z; first += 32u) {
    let columns = min(32u, tile.z - first);
    var candidates = select(0xffffffffu >> (32u - columns), 0u, screens);
    for (var column = 0u; screens && column < columns; column++) {
      candidates |= u32(lower_bound(&rows, first + column) <= limit) << column;
    }
    screens = screens && (first == tile.y || countOneBits(candidates) <= MOST_CANDIDATES);

    var masks = array<vec4u, QUADS>();
    while (candidates != 0u) {
      let bit = candidates & (0u - candidates);
      candidates ^= bit;
      // SwiftShader zeroes a variable that has no initializer only once, not in each round.
      var distances = array<vec4u, QUADS>();
      for (var word = 0u; word < WIDTH; word++) {
        let bases = word_of(first + countOneBits(bit - 1u), word);
        for (var quad = 0u; quad < QUADS; quad++) {
          distances[quad] += countOneBits(mismatches(rows[quad * WIDTH + word], bases));
        }
      }
      for (var quad = 0u; quad < QUADS; quad++) {
        masks[quad] |= select(vec4u(0u), vec4u(bit), vec4i(distances[quad]) < beyond);
      }
    }
    var hits = vec4u(0u);
    for (var quad = 0u; quad < QUADS; quad++) {
      hits |= masks[quad];
    }
    if (any(hits != vec4u(0u))) {
      let record = atomicAdd(&status.offered, 1u);
      if (record < dispatch.capacity) {
        for (var quad = 0u; quad < QUADS; quad++) {
          records[record * (QUADS + 1u) + quad] = masks[quad];
        }
        records[record * (QUADS + 1u) + QUADS] = vec4u(tile.x, first, 0u, 0u);
      }
    }
  }
}
