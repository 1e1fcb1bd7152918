// Points every id at its root, which makes the buffer a column of component labels.

@group(0) @binding(2) var<storage, read_write> parents: array<atomic<u32>>;

fn run(id: u32) {
  steps = dispatch.arguments[0].x;
  let root = find(id);
  atomicMin(&parents[id], root);
  if (atomicLoad(&parents[root]) != root) {
    atomicStore(&status.unfinished, 1u);
  }
}
