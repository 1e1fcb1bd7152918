// Disjoint sets that all invocations change at once, with no order between them beyond that of each atomic.
//
// A parent is always of the same set as its child and never larger, and only a compare-and-swap ends a root's reign. So
// a stale read gives an earlier ancestor, and at worst a swap that fails. Nothing waits for another invocation.

// Steps left to this invocation. One that runs out says so, and the host repeats the dispatch.
var<private> steps: u32;

// The root, or once the steps have run out an ancestor. Each step shortens a path, and a root's child needs none, so
// every repeat of a dispatch gets further.
fn find(id: u32) -> u32 {
  var node = id;
  var parent = atomicLoad(&parents[node]);
  var above = atomicLoad(&parents[parent]);
  while (above != parent && steps > 0u) {
    steps--;
    atomicMin(&parents[node], above);
    node = parent;
    parent = above;
    above = atomicLoad(&parents[parent]);
  }
  return parent;
}
