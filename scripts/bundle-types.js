// The library's declarations as one file. TypeScript 7 has no programming interface for the usual bundlers to call.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, posix } from 'node:path';

/** The one package whose types the library may show. */
const PEER = 'apache-arrow';
/** The compiler starts each statement, or its comment, in the first column, and indents or closes on all other lines. */
const DECLARATION =
  /^(\/\*\*(?:(?!\*\/)[\s\S])*\*\/\n)?(?:export )?((?:declare )?(?:function|class|const|interface|type) (\w+).*(?:\n[ }].*)*)/gm;
const LINK = /^(import|export) (?:type )?\{(.*)\} from '(.*)';/gm;
/** Names that are not those of a property or a parameter. */
const REFERENCE = /(?<![\w.'])[A-Za-z]\w*\b(?!\??:|')/g;

/** @typedef {{ file: string, comment: string, code: string, isExported: boolean }} Declaration */

/**
 * The declarations that src/index.ts exports, then those that they name, and the file of them all.
 * @param {string} root
 */
export function bundleTypes(root) {
  const folder = mkdtempSync(join(tmpdir(), 'hamtile-types-'));
  try {
    const compiler = join(root, 'node_modules/typescript/bin/tsc');
    const words = [compiler, '-p', join(root, 'tsconfig.build.json'), '--outDir', folder];
    execFileSync(process.execPath, words, { stdio: 'inherit' });
    return gather((file) => readFileSync(join(folder, file.replace(/\.js$/, '.d.ts')), 'utf8'));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** @param {(file: string) => string} read */
function gather(read) {
  /** @type {Map<string, Declaration>} */
  const declarations = new Map();
  /** @type {Set<string>} */
  const fromPeer = new Set();
  const linksOf = (/** @type {string} */ file) =>
    [...read(file).matchAll(LINK)].flatMap(([, , names, from]) =>
      names.split(',').map((name) => ({ name: name.trim().split(' ').at(-1) ?? '', from })),
    );

  /** @param {string} name @param {string} file @param {boolean} isExported */
  function add(name, file, isExported) {
    const link = linksOf(file).find((one) => one.name === name);
    if (link?.from === PEER) return void fromPeer.add(name);
    if (link?.from.startsWith('.')) return add(name, posix.join(posix.dirname(file), link.from), isExported);
    if (link) throw new Error(`src/${file}: the library's types may not show ${name} of ${link.from}.`);
    const [, comment = '', code] = [...read(file).matchAll(DECLARATION)].find((match) => match[3] === name) ?? [];
    if (code === undefined) return;
    if (/\bv\.|\bimport\(/.test(code)) throw new Error(`src/${file}: write ${name} out as a plain type.`);
    const other = declarations.get(name)?.file ?? file;
    if (other !== file) throw new Error(`src/${file} and src/${other} both give the library a type ${name}.`);
    if (!declarations.has(name)) declarations.set(name, { file, comment, code, isExported });
  }

  for (const { name } of linksOf('index.js')) add(name, 'index.js', true);
  // This also visits what it adds.
  for (const { file, code } of declarations.values()) {
    for (const [name] of code.replace(/\/\*[\s\S]*?\*\//g, '').matchAll(REFERENCE)) add(name, file, false);
  }
  const statements = [...declarations.values()].map(
    ({ comment, code, isExported }) => `${comment}${isExported ? 'export ' : ''}${code}`,
  );
  // Without the empty export, every declaration of the file would count as exported.
  const head = `import type { ${[...fromPeer].sort().join(', ')} } from '${PEER}';`;
  return { declarations, text: `${[head, ...statements, 'export {};'].join('\n\n')}\n` };
}
