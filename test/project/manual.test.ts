import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { expect, test } from 'vitest';
import { COMMANDS } from '../../src/cli/commands/registry.js';
import { PROTOCOLS } from '../../src/protocols/registry.js';
import { describeCommands } from '../surface/reference-page.js';

const DOCS = readdirSync('docs').flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : []));
const PAGES = ['README.md', ...DOCS];

/** Flags that a page names and that are not hamtile's: they are another program's or a script's, or placeholders. */
const OTHER_FLAGS = {
  'docs/accuracy.md': ['--tuning'],
  'docs/benchmark.md': ['--best'],
  'docs/command-line.md': ['--no-FLAG'],
  'docs/container.md': ['--rm', '--gpus', '--group-add', '--build-arg'],
  'docs/dedup.md': [
    '--edit-distance-threshold',
    '--ignore-umi',
    '--per-gene',
    '--per-cell',
    '--paired',
    '--output-bam',
  ],
  'docs/development.md': ['--replace', '--min-X', '--max-X'],
  'docs/http-examples.md': ['--data-binary'],
  'docs/library.md': ['--global', '--install-links'],
  'docs/pipelines.md': ['--outdir', '--container'],
  'docs/protocols.md': ['--max-old-space-size'],
  'docs/server.md': ['--data-binary'],
};

const proseOf = (page) => readFileSync(page, 'utf8').replace(/^ *```[\s\S]*?^ *```/gm, '');
const found = (text, pattern) => [...text.matchAll(pattern)].map((match) => match[1]);

/** As GitHub makes them. */
const anchorsOf = (page) =>
  found(proseOf(page), /^#+ (.*)/gm).map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );

/** The links that stay in the repository, with paths from its root. */
function linksOf(page) {
  const targets = found(proseOf(page), /\]\(([^)\s]+)\)/g).filter((target) => !/^https?:/.test(target));
  return targets.map((target) => {
    const [path, anchor] = target.split('#');
    return { target, file: path ? posix.join(posix.dirname(page), path) : page, anchor };
  });
}

test('every link leads to a file, and to a heading in it where it names one', () => {
  const isBroken = ({ file, anchor }) => !existsSync(file) || (anchor && !anchorsOf(file).includes(anchor));
  const broken = PAGES.flatMap((page) =>
    linksOf(page).flatMap((link) => (isBroken(link) ? [[page, link.target]] : [])),
  );
  expect(broken).toEqual([]);
});

test('the README links to every page, and names every protocol', () => {
  const linked = linksOf('README.md').map(({ file }) => file);
  expect(DOCS.filter((page) => !linked.includes(page))).toEqual([]);
  expect(Object.keys(PROTOCOLS).filter((name) => !proseOf('README.md').includes(`\`${name}\``))).toEqual([]);
});

test('every path of the repository that a page names exists', () => {
  const path = /`((?:src|shaders|simd|bench|scripts|test|deploy|\.ci)\/[\w./-]*)`/g;
  const missing = PAGES.flatMap((page) =>
    found(proseOf(page), path).flatMap((name) => (existsSync(name) ? [] : [[page, name]])),
  );
  expect(missing).toEqual([]);
});

test("a command has every flag that a page names, and a protocol's page names only its own", async () => {
  const commands = await describeCommands(COMMANDS);
  const flagsOf = (chosen) =>
    chosen.flatMap(({ options }) => options.flatMap(({ flag }) => [flag, flag.replace('--', '--no-')]));
  const unknown = PAGES.flatMap((page) => {
    const protocol = Object.keys(PROTOCOLS).find((name) => posix.basename(page).startsWith(name));
    const own = commands.filter(({ name }) => !protocol || name === 'run' || name.startsWith(`run ${protocol}`));
    const known = ['--help', '--version', ...flagsOf(own), ...(OTHER_FLAGS[page] ?? [])];
    const named = found(proseOf(page), /[`\s=](--[a-z][\w-]*)/g);
    return named.flatMap((flag) => (known.includes(flag) ? [] : [[page, flag]]));
  });
  expect(unknown).toEqual([]);
});
