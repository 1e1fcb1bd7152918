// Unites the two sequences of every hit.

@group(0) @binding(4) var<storage, read_write> parents: array<atomic<u32>>;

fn unite(first: u32, second: u32) {
  var a = find(first);
  var b = find(second);
  while (a != b && steps > 0u) {
    steps--;
    let larger = max(a, b);
    if (atomicCompareExchangeWeak(&parents[larger], larger, min(a, b)).exchanged) {
      return;
    }
    a = find(a);
    b = find(b);
  }
  if (a != b) {
    atomicStore(&status.unfinished, 1u);
  }
}

fn run(item: u32) {
  let hits = hits_of(item);
  let own = sorted[hits.row];
  steps = dispatch.arguments[1].x;
  for (var mask = hits.mask; mask != 0u; mask &= mask - 1u) {
    let other = sorted[hits.first_column + firstTrailingBit(mask)];
    if (other.y == own.y) {
      unite(own.x, other.x);
    }
  }
}
