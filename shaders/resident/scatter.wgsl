// Counting sort, step 2: moves each entry's row to its bucket, and notes the columns that it is to be compared with.

@group(0) @binding(2) var<storage, read> source: array<Stored>;
@group(0) @binding(3) var<storage, read> groups: array<u32>;
@group(0) @binding(4) var<storage, read> ids: array<u32>;
@group(0) @binding(5) var<storage, read> slot_starts: array<u32>;
@group(0) @binding(6) var<storage, read> places: array<vec2u>;
@group(0) @binding(7) var<storage, read_write> words: array<Stored>;
// (id, group, first column, end column)
@group(0) @binding(8) var<storage, read_write> sorted: array<vec4u>;

fn run(entry: u32) {
  let sides = sides_of_pass();
  let row = source_row(sides, entry);
  let slot = places[entry].x;
  let position = slot_starts[slot] + places[entry].y;
  for (var word = 0u; word < WIDTH; word++) {
    words[position * WIDTH + word] = source[row * WIDTH + word];
  }
  var facts = vec4u(row, 0u, position + 1u, slot_starts[slot + 1u]);
  if (dispatch.arguments[1].x != 0u) {
    facts.x = ids[row];
  }
  if (sides.has_groups) {
    facts.y = groups[row];
  }
  if (sides.are_two) {
    facts.z = facts.w;
    facts.w = slot_starts[(slot | 1u) + 1u];
  }
  sorted[position] = facts;
}
