// Bundles the command into dist/command and the library into dist/library.
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

/** Files that start a process or a thread, by the name that `entryPath` takes. */
const COMMAND_ENTRIES = {
  demo: 'scripts/demo.ts',
  hamtile: 'src/cli/main.ts',
  'device-process': 'src/jobs/processes/main.ts',
};
const LIBRARY_ENTRIES = {
  index: 'src/index.ts',
};

/** Dependencies that every run loads. Inlined and tree-shaken, they start several times faster. */
const START_UP_LIBRARIES = ['apache-arrow', 'valibot'];

const root = fileURLToPath(new URL('..', import.meta.url));
const manifest = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
const dependencies = Object.keys({ ...manifest.dependencies, ...manifest.optionalDependencies });

/**
 * @param {string} folder
 * @param {Record<string, string>} entryPoints
 * @param {string[]} inlined
 * @returns {Promise<string[]>} the files that went in
 */
async function bundle(folder, entryPoints, inlined) {
  const outdir = join(root, 'dist', folder);
  rmSync(outdir, { recursive: true, force: true });
  const { metafile } = await build({
    absWorkingDir: root,
    entryPoints,
    outdir,
    external: dependencies.filter((name) => !inlined.includes(name)),
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    target: 'node20.19',
    mainFields: ['module', 'main'],
    loader: { '.wgsl': 'text' },
    metafile: true,
    logLevel: 'warning',
  });
  return Object.keys(metafile.inputs);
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

const inputs = await Promise.all([
  bundle('command', COMMAND_ENTRIES, START_UP_LIBRARIES),
  // The caller's tables and ours must be of the same classes, so the library shares its copy of Arrow.
  bundle('library', LIBRARY_ENTRIES, ['valibot']),
]);
writeFileSync(join(root, 'dist', 'THIRD-PARTY-LICENSES.txt'), bundledLicences(inputs.flat()));
