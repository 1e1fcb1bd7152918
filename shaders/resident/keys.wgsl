// Counting sort, step 1: hashes each entry's group and seed to a slot, and takes the next place within that slot.
// An entry is a left row, or from `left_size` on a right row. With two sides, a bucket is two slots: left, then right.

@group(0) @binding(2) var<storage, read> source: array<Stored>;
@group(0) @binding(3) var<storage, read> groups: array<u32>;
// (left offset, right offset, mask) for each piece of the seed
@group(0) @binding(4) var<storage, read> pieces: array<vec4u>;
@group(0) @binding(5) var<storage, read_write> slot_sizes: array<atomic<u32>>;
// (slot, place within it)
@group(0) @binding(6) var<storage, read_write> places: array<vec2u>;

fn mix_hash(hash: u32, bits: u32) -> u32 {
  let product = (hash ^ bits) * 0x9e3779b1u;
  return product ^ (product >> 15u);
}

// Both planes of the 32 bases from `offset` on. Past the end of the row they are junk, which the mask leaves out.
fn window(row: u32, offset: u32) -> vec2u {
  let word = offset / 32u;
  let shift = offset % 32u;
  let here = source[row * WIDTH + word].xy >> vec2u(shift);
  let next = source[row * WIDTH + min(word + 1u, WIDTH - 1u)].xy << vec2u((32u - shift) % 32u);
  return select(here | next, here, shift == 0u);
}

fn run(entry: u32) {
  let sides = sides_of_pass();
  let is_right = entry >= sides.left_size;
  let row = source_row(sides, entry);
  var hash = 0u;
  if (sides.has_groups) {
    hash = mix_hash(hash, groups[row]);
  }
  for (var piece = 0u; piece < dispatch.arguments[1].y; piece++) {
    let bases = window(row, select(pieces[piece].x, pieces[piece].y, is_right)) & pieces[piece].zz;
    hash = mix_hash(mix_hash(hash, bases.x), bases.y);
  }
  let bucket = hash >> (32u - dispatch.arguments[1].z);
  let slot = select(bucket, 2u * bucket + u32(is_right), sides.are_two);
  places[entry] = vec2u(slot, atomicAdd(&slot_sizes[slot], 1u));
}
