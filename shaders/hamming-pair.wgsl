const INCOMPARABLE = 0xffffu;

// The Hamming distance of two rows. A result above `limit` may be smaller than the distance.
fn hamming_distance(row: u32, first_word: vec4u, column: u32, limit: u32) -> u32 {
  let other = word_of(column, 0u);
  var distance = select(INCOMPARABLE, countOneBits(differences(first_word, other)), first_word.w == other.w);
  for (var word = 1u; word < WIDTH && distance <= limit; word++) {
    distance += countOneBits(differences(word_of(row, word), word_of(column, word)));
  }
  return distance;
}
