import { fileURLToPath } from 'node:url';

/**
 * The built file of an entry that scripts/build.js lists, to start as a process or a thread. A bundle's files share one
 * folder; code that runs from source, as under the tests, uses the command's bundle.
 */
export function entryPath(name: string): string {
  const folder = import.meta.url.endsWith('.ts') ? '../dist/command' : '.';
  return fileURLToPath(new URL(`${folder}/${name}.js`, import.meta.url));
}
