// Every distance of one row to a run of columns.

@group(0) @binding(4) var<storage, read_write> cells: array<u32>;

const MAX_LENGTH = 1024u;

fn run(item: u32) {
  let tile = tiles[item];
  let first_word = word_of(tile.x, 0u);
  for (var column = tile.y; column < tile.z; column++) {
    let cell = tile.w + column - tile.y;
    if (HAS_INDELS) {
      cells[cell] = edit_distance(tile.x, first_word, column, MAX_LENGTH);
    } else {
      cells[cell] = hamming_distance(tile.x, first_word, column, MAX_LENGTH);
    }
  }
}
