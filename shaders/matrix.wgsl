// Every distance of one row to a run of columns.

@group(0) @binding(4) var<storage, read_write> cells: array<u32>;

const MAX_LENGTH = 1024u;

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if (id.x >= dispatch.invocations) {
    return;
  }
  let tile = tiles[id.x];
  for (var column = tile.y; column < tile.z; column++) {
    cells[tile.w + column - tile.y] = pair_distance(tile.x, column, MAX_LENGTH);
  }
  finish(id.x);
}
