// Finds the columns of each band, a tile's height of sorted rows, and how many tiles cover them.

@group(0) @binding(2) var<storage, read> sorted: array<vec4u>;
// (first column, end column)
@group(0) @binding(3) var<storage, read_write> bands: array<vec2u>;
@group(0) @binding(4) var<storage, read_write> tile_counts: array<u32>;

fn run(band: u32) {
  // (rows in all, rows to a tile, columns to a tile)
  let shape = dispatch.arguments[0];
  var columns = vec2u(0xffffffffu, 0u);
  for (var row = band * shape.y; row < min(shape.x, (band + 1u) * shape.y); row++) {
    let own = sorted[row].zw;
    if (own.x < own.y) {
      columns = vec2u(min(columns.x, own.x), max(columns.y, own.y));
    }
  }
  bands[band] = columns;
  tile_counts[band] = (columns.y - min(columns.x, columns.y) + shape.z - 1u) / shape.z;
}
