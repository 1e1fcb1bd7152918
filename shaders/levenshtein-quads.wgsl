// Whether one column is within BAND edits of the rows in registers, for rows of one word.
//
// Diagonal k of the edit matrix holds row base i against column base i + k - BAND. Distances never fall along a diagonal
// (Ukkonen, Information and Control 64, 1985), so all that matters is how many bases of the row each reaches with so many
// edits. That number is kept as a run of low bits, which one addition carries over a stretch of matches. Bases past the
// end of a sequence do no harm: the cell of the two lengths does not depend on them.

const CAN_SCREEN = false;
const DIAGONALS = 2u * BAND + 1u;

fn lower_bound(rows: ptr<function, Rows>, column: u32) -> u32 {
  return 0u;
}

fn is_within_band(rows: Quad, column: vec4u) -> vec4<bool> {
  var equal = array<vec4u, DIAGONALS>();
  for (var k = 0u; k < DIAGONALS; k++) {
    equal[k] = ~mismatches(rows, (column >> vec4u(k - min(k, BAND))) << vec4u(BAND - min(k, BAND)));
  }
  // What each diagonal reaches, and that with one more base. They are at k + 1, between two that stay empty.
  var reached = array<vec4u, DIAGONALS + 2u>();
  var beyond = array<vec4u, DIAGONALS + 2u>();
  for (var edits = 0u; edits <= BAND; edits++) {
    var inserted = vec4u(0u);
    for (var k = 0u; k < DIAGONALS; k++) {
      if (k + edits >= BAND && k <= BAND + edits) {
        // After a substitution, a deletion or an insertion.
        let run = beyond[k + 1u] | beyond[k + 2u] | inserted | equal[k];
        inserted = reached[k + 1u];
        beyond[k + 1u] = run ^ (run + vec4u(1u));
        reached[k + 1u] = run & beyond[k + 1u];
      }
    }
  }
  let last_diagonal = column.wwww + vec4u(BAND) - rows.length;
  var bases = vec4u(0u);
  for (var k = 0u; k < DIAGONALS; k++) {
    bases = select(bases, reached[k + 1u], last_diagonal == vec4u(k));
  }
  return (bases >> (rows.length - vec4u(1u))) != vec4u(0u);
}

fn are_within(rows: ptr<function, Rows>, column: u32, limit: u32) -> Verdicts {
  let bases = word_of(column, 0u);
  var verdicts = Verdicts();
  for (var quad = 0u; quad < QUADS; quad++) {
    verdicts[quad] = is_within_band((*rows)[quad], bases);
  }
  return verdicts;
}
