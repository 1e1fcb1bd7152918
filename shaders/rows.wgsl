// The input of the distance kernels. The host puts these before it:
//   WIDTH     words of 32 bases to a row
//   UNKNOWN   what N means: 0 there is none, 1 a fifth letter, 2 a wildcard
//   Stored    vec2u (low plane, high plane), or vec4u (low plane, high plane, N plane, length of the row)
//   widen     Stored -> vec4u

@group(0) @binding(2) var<storage, read> words: array<Stored>;
// (first row, first column, end column, first output cell)
@group(0) @binding(3) var<storage, read> tiles: array<vec4u>;

fn word_of(row: u32, word: u32) -> vec4u {
  return widen(words[row * WIDTH + word]);
}

// Bit i of the low and of the high plane are the two bits of base i, so a differing base sets exactly one bit.
fn differences(a: vec4u, b: vec4u) -> u32 {
  let bases = (a.x ^ b.x) | (a.y ^ b.y);
  if (UNKNOWN == 1u) {
    return bases | (a.z ^ b.z);
  }
  if (UNKNOWN == 2u) {
    return bases & ~(a.z | b.z);
  }
  return bases;
}
