// How the entries of a pass refer to the uploaded rows, which are the left block and then the right one, if it is another.

struct Sides {
  left_size: u32,
  // The uploaded row of the first right entry.
  right_start: u32,
  are_two: bool,
  has_groups: bool,
}

fn sides_of_pass() -> Sides {
  let given = dispatch.arguments[0];
  return Sides(given.x, given.y, given.z != 0u, given.w != 0u);
}

fn source_row(sides: Sides, entry: u32) -> u32 {
  return select(entry, entry - sides.left_size + sides.right_start, entry >= sides.left_size);
}
