#!/usr/bin/env node
// Runs the command's bundle with the bytecode that an earlier run of the same subcommand left beside it, which halves
// hamtile's own start-up. Where that folder cannot be written, every run compiles the bundle itself.

/** The bundle's file name, which holds a hash of its content. The build fills it in. */
declare const PROGRAM_FILE: string;

// An `import` of a built-in module would load all that the module can export.
const { accessSync, constants, existsSync, readFileSync, renameSync, rmSync, writeFileSync } =
  process.getBuiltinModule('node:fs');
const { createRequire } = process.getBuiltinModule('node:module');
const { fileURLToPath } = process.getBuiltinModule('node:url');
const { Script } = process.getBuiltinModule('node:vm');

const filename = fileURLToPath(new URL(PROGRAM_FILE, import.meta.url));
const subcommand = /^[a-z]+$/.exec(process.argv[2] ?? '')?.[0];
const cacheFile = `${filename}.${subcommand}.${process.version}-${process.platform}-${process.arch}.cache`;
const cachedData = existsSync(cacheFile) ? attempt(() => readFileSync(cacheFile)) : undefined;
const script = new Script(readFileSync(filename, 'latin1'), { filename, cachedData });

// V8 compiles a function when it is first called, so only the end of a real run has the bytecode that is worth keeping.
const isRealRun = subcommand && !process.argv.some((word) => word === '--help' || word === '-h');
if (isRealRun && (!cachedData || script.cachedDataRejected)) {
  process.on('exit', (code) => code === 0 && attempt(saveBytecode));
}
script.runInThisContext()(createRequire(import.meta.url), import.meta.url);

function saveBytecode(): void {
  accessSync(new URL('.', import.meta.url), constants.W_OK);
  const draft = `${cacheFile}.${Math.random().toString(36).slice(2)}.cache`;
  try {
    writeFileSync(draft, script.createCachedData());
    renameSync(draft, cacheFile);
  } finally {
    rmSync(draft, { force: true });
  }
}

/** No failure of the cache is a failure of the run. */
function attempt<Value>(work: () => Value): Value | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}
