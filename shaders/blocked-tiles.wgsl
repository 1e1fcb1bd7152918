// Hits, register-blocked: an invocation holds its rows and streams its columns past them, so each load serves many
// distances. The metric's file comes before this one, and has `are_within` and `lower_bound`.

// Records of QUADS masks, then (first row, first column).
@group(0) @binding(4) var<storage, read_write> records: array<vec4u>;

// The bound no longer pays once it lets more than this many of 32 columns through.
const MOST_CANDIDATES = 6u;

fn run(item: u32) {
  let tile = tiles[item];
  let limit = dispatch.arguments[0].x;
  var rows = Rows();
  for (var index = 0u; index < QUADS * WIDTH; index++) {
    rows[index] = quad_of(tile.x + 4u * (index / WIDTH), index % WIDTH);
  }
  // Narrow tiles come from small buckets, whose rows are mostly neighbours.
  var screens = CAN_SCREEN && tile.z - tile.y > 96u;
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
      var verdicts = are_within(&rows, first + countOneBits(bit - 1u), limit);
      for (var quad = 0u; quad < QUADS; quad++) {
        masks[quad] |= select(vec4u(0u), vec4u(bit), verdicts[quad]);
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
