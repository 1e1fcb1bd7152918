// The entry point of every kernel, and what it reports about its own run.
// The host accepts a result only with the right receipt and no loop cut.

struct Status {
  // Items that were offered to the output, whether or not they fitted.
  offered: atomic<u32>,
  cut_short: atomic<u32>,
  receipt: atomic<u32>,
  // For kernels with a bounded search: some invocation gave up, and the dispatch has to be repeated.
  unfinished: atomic<u32>,
}

struct Dispatch {
  // Work that is too wide for one dispatch is split: this one has the items from `first` up to `end`.
  first: u32,
  end: u32,
  receipt: u32,
  // Always 2. Unlike a literal, it keeps the loop in `finish` from being compiled away.
  two: u32,
  // Items that fit the output.
  capacity: u32,
  // Their meaning is the kernel's own.
  arguments: array<vec4u, 2>,
}

@group(0) @binding(0) var<uniform> dispatch: Dispatch;
@group(0) @binding(1) var<storage, read_write> status: Status;

// Each kernel defines `run`, which does the work of one item.
@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let item = dispatch.first + id.x;
  if (item < dispatch.end) {
    run(item);
    finish(item);
  }
}

// The last act of every invocation. llvmpipe gives an invocation 65,535 loop iterations in all, and from then on
// silently leaves each loop after one round: a loop of two rounds shows whether that has happened.
fn finish(item: u32) {
  var trace = 0u;
  for (var round = 0u; round < dispatch.two; round++) {
    trace = trace * 3u + 1u;
  }
  if (trace != 4u) {
    atomicStore(&status.cut_short, 1u);
  }
  if (item + 1u == dispatch.end) {
    atomicStore(&status.receipt, dispatch.receipt);
  }
}
