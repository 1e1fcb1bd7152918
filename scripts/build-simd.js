// Compiles simd/ to WebAssembly. The compiler takes seconds to load, so its result is kept until the source changes.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';

/**
 * The memory is 128 MiB, of which only what is written takes any. Growing would detach its buffer, after which V8 checks
 * every typed array. Warning 112 is about calls from JavaScript with vectors, of which there are none.
 */
const FLAGS = '-O3 --enable simd --runtime stub --noAssert --initialMemory 2048 --disableWarning 112'.split(' ');

/**
 * Returns the path of the module.
 * @param {string} root
 */
export async function buildSimd(root) {
  const sources = readdirSync(join(root, 'simd')).map((name) => join(root, 'simd', name));
  const hash = createHash('sha256').update(FLAGS.join());
  for (const file of [...sources, join(root, 'node_modules/assemblyscript/package.json')])
    hash.update(readFileSync(file));
  const folder = join(root, 'node_modules/.cache/hamtile');
  const built = join(folder, `${hash.digest('hex')}.wasm`);
  if (existsSync(built)) return built;
  mkdirSync(folder, { recursive: true });
  const draft = join(folder, `${process.pid}.wasm`);
  const { main } = await import('assemblyscript/asc');
  const { error } = await main(['simd/index.ts', '--baseDir', root, '--outFile', draft, ...FLAGS], {
    stderr: process.stderr,
  });
  if (error) throw error;
  renameSync(draft, built);
  return built;
}
