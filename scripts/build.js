// Bundles the command into dist/command, the library into dist/library and the web page into dist/page.
import { copyFileSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { buildSimd } from './build-simd.js';

/** Files that start a process or a thread, by the name that `entryPath` takes. */
const COMMAND_ENTRIES = {
  accuracy: 'bench/accuracy/main.ts',
  demo: 'scripts/demo.ts',
  'search-thread': 'src/devices/search-thread.ts',
  hamtile: 'src/cli/launch.ts',
  'device-process': 'src/jobs/processes/main.ts',
};
const LIBRARY_ENTRIES = {
  index: 'src/index.ts',
  'search-thread': 'src/devices/search-thread.ts',
};
const PAGE_ENTRIES = ['main.ts', 'style.css', 'index.html', 'icon.svg'].map((file) => `src/web/${file}`);

/** Dependencies that every run loads. Inlined and tree-shaken, they start several times faster. */
const START_UP_LIBRARIES = ['apache-arrow', 'valibot'];
/** What the command's script loads from node_modules: native code, WebAssembly in files, and the large libraries of the server and reports. */
const INSTALLED_LIBRARIES =
  /^(webgpu|koffi|hono|bullmq|ioredis|pino|prom-client|linkedom|@(bokuweb|hono|tus|fastify|observablehq)\/.*)$/;
/** It holds libzstd's decoder in base64. Its own wrapper takes no chunks as they arrive, and never ends on damaged data. */
const ZSTD_DECODER = 'node_modules/zstddec/dist/zstddec-stream.mjs';

const root = fileURLToPath(new URL('..', import.meta.url));
const manifest = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
const dependencies = Object.keys({ ...manifest.dependencies, ...manifest.optionalDependencies });

/**
 * @param {string} folder
 * @param {string[]} inlined
 * @param {import('esbuild').BuildOptions} options
 */
async function bundle(folder, inlined, options) {
  const { metafile } = await build({
    absWorkingDir: root,
    outdir: join(root, 'dist', folder),
    external: dependencies.filter((name) => !inlined.includes(name)),
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    target: 'node20.19',
    mainFields: ['module', 'main'],
    loader: { '.wgsl': 'text' },
    logLevel: 'warning',
    ...options,
    metafile: true,
  });
  return metafile;
}

/**
 * The command is one script, for src/cli/launch.ts to run with cached bytecode. Its modules still start only when they
 * are imported. A script has no top-level await, and it can load only such packages as `require` can, so the others
 * are inlined.
 */
async function bundleCommand() {
  const inlined = dependencies.filter((name) => !INSTALLED_LIBRARIES.test(name));
  const program = await bundle('command', inlined, {
    entryPoints: ['src/cli/main.ts'],
    entryNames: 'program-[hash]',
    splitting: false,
    format: 'cjs',
    supported: { 'dynamic-import': false },
    // Every run reads the whole script. Names stay, for stack traces.
    minifyWhitespace: true,
    lineLimit: 500,
    define: { 'import.meta.url': 'launcherUrl' },
    banner: { js: '(function (require, launcherUrl) {' },
    footer: { js: '})' },
  });
  const file = join(root, Object.keys(program.outputs)[0]);
  // esbuild escapes all but regular expressions. In pure ASCII, the launcher has nothing to decode.
  const escaped = (/** @type {string} */ unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
  writeFileSync(file, readFileSync(file, 'utf8').replace(/[\u0080-\uffff]/g, escaped));
  const define = { PROGRAM_FILE: JSON.stringify(basename(file)) };
  return [program, await bundle('command', START_UP_LIBRARIES, { entryPoints: COMMAND_ENTRIES, define })];
}

function zstdDecoder() {
  const encoded = /"(AGFzbQ[^"]+)"/.exec(readFileSync(join(root, ZSTD_DECODER), 'latin1'))?.[1];
  if (!encoded) throw new Error(`${ZSTD_DECODER} holds no WebAssembly.`);
  return Buffer.from(encoded, 'base64');
}

/** @param {string[]} files */
function bundledLicences(files) {
  const folders = new Set(files.flatMap((file) => file.match(/^.*node_modules\/(?:@[^/]+\/)?[^/]+/) ?? []));
  const sections = [...folders].sort().map((folder) => {
    const read = (/** @type {string} */ name) => readFileSync(join(root, folder, name), 'utf8');
    const { name, version, license } = JSON.parse(read('package.json'));
    const texts = readdirSync(join(root, folder)).filter((file) => /^(licen[cs]e|notice|copying)/i.test(file));
    return [`===== ${name} ${version} (${license}) =====`, ...texts.map(read)].join('\n\n');
  });
  return `The files in this folder include the following packages.\n\n${sections.join('\n\n')}`;
}

for (const folder of ['command', 'library', 'page'])
  rmSync(join(root, 'dist', folder), { recursive: true, force: true });
const bundles = await Promise.all([
  bundleCommand(),
  // The caller's tables and ours must be of the same classes, so the library shares its copy of Arrow.
  bundle('library', ['valibot'], { entryPoints: LIBRARY_ENTRIES }),
  bundle('page', dependencies, {
    entryPoints: PAGE_ENTRIES,
    platform: 'browser',
    target: 'es2022',
    mainFields: ['browser', 'module', 'main'],
    loader: { '.html': 'copy', '.svg': 'copy' },
    splitting: false,
    minify: true,
  }),
]);
const simd = await buildSimd(root);
for (const folder of ['command', 'library']) {
  copyFileSync(simd, join(root, 'dist', folder, 'simd.wasm'));
  writeFileSync(join(root, 'dist', folder, 'zstd.wasm'), zstdDecoder());
}
const inputs = bundles.flat().flatMap((metafile) => Object.keys(metafile.inputs));
writeFileSync(join(root, 'dist', 'THIRD-PARTY-LICENSES.txt'), bundledLicences([...inputs, ZSTD_DECODER]));
