// Hits of one row against at most 32 columns, for distances that are too costly or too wide to block in registers.

// (mask, row, first column)
@group(0) @binding(4) var<storage, read_write> records: array<vec4u>;

fn run(item: u32) {
  let tile = tiles[item];
  let first_word = word_of(tile.x, 0u);
  let limit = dispatch.arguments[0].x;
  var mask = 0u;
  for (var column = tile.y; column < tile.z; column++) {
    mask |= u32(hamming_distance(tile.x, first_word, column, limit) <= limit) << (column - tile.y);
  }
  // Substitutions alone explain most hits. The rest have a loop of their own, so that no invocation waits out the others'
  // edit matrices on columns that it has settled.
  var open = select(0u, low_bits(tile.z - tile.y) & ~mask, HAS_INDELS);
  while (open != 0u) {
    let bit = open & (0u - open);
    open ^= bit;
    mask |= select(0u, bit, edit_distance(tile.x, first_word, tile.y + countOneBits(bit - 1u), limit) <= limit);
  }
  if (mask != 0u) {
    let record = atomicAdd(&status.offered, 1u);
    if (record < dispatch.capacity) {
      records[record] = vec4u(mask, tile.x, tile.y, 0u);
    }
  }
}
