// What every kernel reports about its own run. The host accepts a result only with the right receipt and no loop cut.

struct Status {
  // Items that were offered to the output, whether or not they fitted.
  offered: atomic<u32>,
  cut_short: atomic<u32>,
  receipt: atomic<u32>,
  // For kernels with a bounded search: some invocation gave up, and the dispatch has to be repeated.
  unfinished: atomic<u32>,
}

struct Dispatch {
  invocations: u32,
  receipt: u32,
  // Always 2. Unlike a literal, it keeps the loop in `finish` from being compiled away.
  two: u32,
  // Items that fit the output.
  capacity: u32,
  // Their meaning is the kernel's own.
  arguments: array<vec4u, 3>,
}

@group(0) @binding(0) var<uniform> dispatch: Dispatch;
@group(0) @binding(1) var<storage, read_write> status: Status;

const WORKGROUP_SIZE = 64u;

// The last act of every invocation. llvmpipe gives an invocation 65,535 loop iterations in all, and from then on
// silently leaves each loop after one round: a loop of two rounds shows whether that has happened.
fn finish(invocation: u32) {
  var trace = 0u;
  for (var round = 0u; round < dispatch.two; round++) {
    trace = trace * 3u + 1u;
  }
  if (trace != 4u) {
    atomicStore(&status.cut_short, 1u);
  }
  if (invocation + 1u == dispatch.invocations) {
    atomicStore(&status.receipt, dispatch.receipt);
  }
}
