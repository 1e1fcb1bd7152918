// Writes the tiles of one dispatch. Each finds its band by bisecting the running count of tiles.

@group(0) @binding(2) var<storage, read> bands: array<vec2u>;
@group(0) @binding(3) var<storage, read> tile_starts: array<u32>;
@group(0) @binding(4) var<storage, read_write> tiles: array<vec4u>;

fn run(item: u32) {
  // (bands in all, rows to a tile, columns to a tile, first tile of this dispatch)
  let shape = dispatch.arguments[0];
  let tile = shape.w + item;
  var band = 0u;
  var end = shape.x;
  while (end - band > 1u) {
    let middle = (band + end) / 2u;
    if (tile_starts[middle] <= tile) {
      band = middle;
    } else {
      end = middle;
    }
  }
  let first = bands[band].x + (tile - tile_starts[band]) * shape.z;
  let last = min(bands[band].y, first + shape.z);
  tiles[item] = vec4u(band * shape.y, first, last, 0u);
  atomicAdd(&status.offered, last - first);
}
