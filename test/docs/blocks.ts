import { readdirSync, readFileSync } from 'node:fs';

export interface Block {
  /** The page and the line of the opening fence. */
  place: string;
  language: string;
  code: string;
}

const PAGES = ['README.md', ...readdirSync('docs').map((name) => `docs/${name}`)].filter((name) => /\.md$/.test(name));

export function blocksOf(page: string, text: string): Block[] {
  return [...text.matchAll(/^( *)```(\w*).*\n([\s\S]*?)^ *```/gm)].map(
    ({ 1: indent, 2: language, 3: code, index }) => ({
      place: `${page}:${text.slice(0, index).split('\n').length}`,
      language,
      code: code.replace(new RegExp(`^${indent}`, 'gm'), ''),
    }),
  );
}

/** Every fenced block of the manual. */
export const BLOCKS = PAGES.flatMap((page) => blocksOf(page, readFileSync(page, 'utf8')));

/** The one block that is hamtile's own source, and no user's program. */
export const NEW_PROTOCOL = /: Protocol</;

/** The text of the first block that matches, on whichever page it is. */
export function shown(pattern: RegExp) {
  const block = BLOCKS.find(({ code }) => pattern.test(code));
  if (!block) throw new Error(`No page has a block that matches ${pattern}.`);
  return block.code;
}

/** The commands of a shell block, each on one line and without its comment. */
export function commandsOf(code: string) {
  const lines = code.replaceAll('\\\n', '').split('\n');
  return lines.map((line) => line.replace(/('[^']*'|"[^"]*")|(?:^|\s)#.*/g, '$1').trimEnd()).filter(Boolean);
}
