// Myers' bit-parallel recurrence (J. ACM 46(3), 1999) on blocks of 32 by 32 cells of the edit matrix.
// src/sequences/edit-distance.ts is the same computation.

// Where each cell of a line of the matrix is one more, or one less, than the cell before it.
struct Steps {
  rise: u32,
  fall: u32,
}

fn low_bits(count: u32) -> u32 {
  return select((1u << count) - 1u, 0xffffffffu, count >= 32u);
}

// Takes the steps along the top edge and down the left edge of a block, and leaves those of the bottom and right.
fn cross_block(pattern: vec4u, last_row: u32, text: vec4u, columns: u32, across: Steps, down: ptr<function, Steps>) -> Steps {
  var bottom = Steps(0u, 0u);
  var up = (*down).rise;
  var under = (*down).fall;
  for (var column = 0u; column < columns; column++) {
    let base = vec4u(0u) - ((text >> vec4u(column)) & vec4u(1u));
    let equal = ~differences(pattern, base);
    let fell = (across.fall >> column) & 1u;
    let vertical = equal | under;
    let start = equal | fell;
    let horizontal = (((start & up) + up) ^ up) | start;
    var rise = under | ~(horizontal | up);
    var fall = up & horizontal;
    bottom.rise |= ((rise >> last_row) & 1u) << column;
    bottom.fall |= ((fall >> last_row) & 1u) << column;
    rise = (rise << 1u) | ((across.rise >> column) & 1u);
    fall = (fall << 1u) | fell;
    up = fall | ~(vertical | rise);
    under = rise & vertical;
  }
  *down = Steps(up, under);
  return bottom;
}

// The Levenshtein distance of two rows. Blocks further than `limit` from the diagonal are skipped and count as all
// mismatches, so a result above `limit` may be larger than the distance.
fn edit_distance(row: u32, first_word: vec4u, column: u32, limit: u32) -> u32 {
  let first_text = word_of(column, 0u);
  let pattern_length = first_word.w;
  let text_length = first_text.w;
  if (WIDTH == 1u) {
    // One block: its right edge leads from the top right corner to the answer, so the bottom edge is not needed.
    var down = Steps(0xffffffffu, 0u);
    cross_block(first_word, 0u, first_text, text_length, Steps(0xffffffffu, 0u), &down);
    let rows = low_bits(pattern_length);
    return text_length + countOneBits(down.rise & rows) - countOneBits(down.fall & rows);
  }
  let text_width = (text_length + 31u) / 32u;
  let reach = (limit + 31u) / 32u;
  var across: array<Steps, WIDTH>;
  for (var word = 0u; word < WIDTH; word++) {
    across[word] = Steps(low_bits(text_length - min(text_length, 32u * word)), 0u);
  }
  for (var block = 0u; 32u * block < pattern_length; block++) {
    let pattern = word_of(row, block);
    let last_row = min(31u, pattern_length - 32u * block - 1u);
    var down = Steps(0xffffffffu, 0u);
    for (var word = block - min(block, reach); word < min(text_width, block + reach + 1u); word++) {
      let columns = min(32u, text_length - 32u * word);
      across[word] = cross_block(pattern, last_row, word_of(column, word), columns, across[word], &down);
    }
  }
  var distance = pattern_length;
  for (var word = 0u; word < WIDTH; word++) {
    distance += countOneBits(across[word].rise) - countOneBits(across[word].fall);
  }
  return distance;
}
