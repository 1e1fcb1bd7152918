// Reads hit records, one row of one record to an item.

// (id, group, first column, end column)
@group(0) @binding(2) var<storage, read> sorted: array<vec4u>;
@group(0) @binding(3) var<storage, read> records: array<u32>;

struct Hits {
  row: u32,
  first_column: u32,
  // Only the row's own columns: a tile may reach into other buckets.
  mask: u32,
}

fn bits_below(column: u32, first_column: u32) -> u32 {
  let count = column - min(column, first_column);
  return select((1u << count) - 1u, 0xffffffffu, count >= 32u);
}

fn hits_of(item: u32) -> Hits {
  // (rows in all, rows to a tile, elements to a record, first item of this dispatch)
  let shape = dispatch.arguments[0];
  let record = (shape.w + item) / shape.y * shape.z;
  let offset = (shape.w + item) % shape.y;
  let row = records[record + shape.y] + offset;
  let first_column = records[record + shape.y + 1u];
  if (row >= shape.x) {
    return Hits(0u, 0u, 0u);
  }
  let own = bits_below(sorted[row].w, first_column) & ~bits_below(sorted[row].z, first_column);
  return Hits(row, first_column, records[record + offset] & own);
}
