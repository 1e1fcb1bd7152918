// Fails unless every import, of values or of types, stays in its layer or points down. Usage: check-imports.js [ROOT]
import { readdirSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';

/** From the top down. Parts on one line may not import each other. A file belongs to its longest match. */
const LAYERS = [
  ['src/cli/', 'src/web/', 'src/index.ts'],
  ['bench/', 'src/library/'],
  ['src/server/'],
  ['src/jobs/'],
  ['src/protocols/'],
  ['src/report/'],
  ['src/operations/'],
  ['src/cells/'],
  ['src/alignments/'],
  ['src/reads/'],
  ['src/formats/'],
  ['src/clustering/', 'src/devices/'],
  ['src/gpu/', 'src/cpu/'],
  ['src/search/'],
  ['src/sequences/'],
  ['src/*.ts', 'shaders/'],
  ['package.json'],
];

const RELATIVE_IMPORT = /\b(?:from|import|require)\s*\(?\s*['"`](\.[^'"`]*)['"`]/g;

/** @param {string} file */
function partOf(file) {
  const matches = LAYERS.flat().filter((part) => file.startsWith(part));
  return matches.sort((a, b) => b.length - a.length)[0] ?? (posix.dirname(file) === 'src' ? 'src/*.ts' : undefined);
}

/** @param {string} part */
const depthOf = (part) => LAYERS.findIndex((layer) => layer.includes(part));

const root = process.argv[2] ?? '.';
const files = ['src', 'bench'].flatMap((top) =>
  readdirSync(join(root, top), { recursive: true, encoding: 'utf8' })
    .filter((name) => /\.[jt]s$/.test(name))
    .map((name) => posix.join(top, name.replaceAll('\\', '/'))),
);
const faults = files.flatMap((file) => {
  const from = partOf(file);
  if (!from) return `${file} is in no layer. Add its folder to scripts/check-imports.js.`;
  return [...readFileSync(join(root, file), 'utf8').matchAll(RELATIVE_IMPORT)].flatMap(([, specifier]) => {
    const target = posix.join(posix.dirname(file), specifier).replace(/\.js$/, '.ts');
    const to = partOf(target);
    return to && (to === from || depthOf(to) > depthOf(from))
      ? []
      : `${file} imports ${target}, which is not below it.`;
  });
});
console.log(faults.length > 0 ? faults.join('\n') : `Imports point one way in ${files.length} files.`);
process.exitCode = faults.length > 0 ? 1 : 0;
