const INCOMPARABLE = 0xffffu;

// The Hamming distance of two rows. A result above `limit` may be smaller than the distance.
fn pair_distance(row: u32, column: u32, limit: u32) -> u32 {
  var distance = 0u;
  for (var word = 0u; word < WIDTH && distance <= limit; word++) {
    let a = word_of(row, word);
    let b = word_of(column, word);
    distance = select(INCOMPARABLE, distance + countOneBits(differences(a, b)), a.w == b.w);
  }
  return distance;
}
