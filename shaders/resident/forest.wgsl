// Disjoint sets that all invocations change at once, with no order between them beyond that of each atomic.
//
// A parent is always of the same set as its child and never larger, and only a compare-and-swap ends a root's reign. So
// a stale read gives an earlier ancestor, and at worst a swap that fails. Nothing waits for another invocation.

// Steps left to this invocation. One that runs out says so, and the host repeats the dispatch.
var<private> steps: u32;

fn find(id: u32) -> u32 {
  var node = id;
  var parent = atomicLoad(&parents[node]);
  while (parent != node && steps > 0u) {
    steps--;
    let above = atomicLoad(&parents[parent]);
    if (above != parent) {
      atomicMin(&parents[node], above);
    }
    node = parent;
    parent = above;
  }
  return node;
}
