/** A file that scripts/build.js puts beside each bundle. Code that runs from source, as under the tests, uses the command's. */
export function builtFile(name: string): string {
  const folder = import.meta.url.endsWith('.ts') ? '../dist/command' : '.';
  // Not imported, because the web page shares code that leads here.
  return process.getBuiltinModule('node:url').fileURLToPath(new URL(`${folder}/${name}`, import.meta.url));
}

/** The built file of an entry that scripts/build.js lists, to start as a process or a thread. */
export function entryPath(name: string): string {
  return builtFile(`${name}.js`);
}
