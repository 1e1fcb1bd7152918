import { adapterAdvice, listAdapters } from '../../src/gpu/adapters.js';

async function adapterNames() {
  const named = process.env.HAMTILE_TEST_ADAPTERS ?? process.env.HAMTILE_ADAPTER;
  const names = named ? named.split(',') : (await listAdapters()).map(({ name }) => name);
  if (names.length === 0) throw new Error(`The kernel tests need a WebGPU adapter.\n${adapterAdvice()}`);
  return [...new Set(names)];
}

/**
 * The adapters that kernel tests run on, each a `name` for `findAdapter` or a value for `HAMTILE_ADAPTER`: those in
 * `HAMTILE_TEST_ADAPTERS`, which CI sets to `llvmpipe,swiftshader`, or else all that the machine has. It is never empty.
 */
export const KERNEL_ADAPTERS = await adapterNames();
