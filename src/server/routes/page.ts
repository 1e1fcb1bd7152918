import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { Hono } from 'hono';
import { etag } from 'hono/etag';
import { entryPath } from '../../entry-path.js';
import { OUTPUT_FORMATS } from '../../formats/write-table.js';
import { cluster } from '../../operations/cluster.js';
import { WHITELIST_OPTIONS } from '../../operations/options/companions.js';
import { describeOptions, type OptionDescription } from '../../operations/options/describe-options.js';
import { extractionOptions } from '../../operations/options/extraction-options.js';
import { tableOptions } from '../../operations/options/input-options.js';
import type { Settings } from '../settings.js';

/** What the page builds its forms from. */
export interface PageSchema {
  options: OptionDescription[];
  /** The options that say how to read a file, and those that cut fields out of reads. */
  readingKeys: string[];
  extractionKeys: string[];
  /** The file ending of each format. */
  formats: Record<string, string>;
}

const FILES = [
  ['/', 'index.html', 'text/html'],
  ['/page/main.js', 'main.js', 'text/javascript'],
  ['/page/style.css', 'style.css', 'text/css'],
  ['/page/icon.svg', 'icon.svg', 'image/svg+xml'],
];

const HEADERS = {
  'Content-Security-Policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; base-uri 'none'; " +
    "form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'",
  'Cache-Control': 'no-cache',
};

/** The web page. It holds nobody's data, so it needs no token; what it asks of /v1/ does. */
export function pageRoutes({ redis }: Settings): Hono {
  // The page sends no whitelist and no sample sheet.
  const unusable: string[] = [...WHITELIST_OPTIONS, 'sampleDistance', ...(redis === undefined ? ['shards'] : [])];
  const folder = join(entryPath('hamtile'), '../../page');
  const schema: PageSchema = {
    options: describeOptions(cluster.options).filter(({ key }) => !unusable.includes(key)),
    readingKeys: [...Object.keys(tableOptions), 'decimalMark'],
    extractionKeys: Object.keys(extractionOptions),
    formats: Object.fromEntries(Object.entries(OUTPUT_FORMATS).map(([name, { endings }]) => [name, endings[0]])),
  };
  const routes = new Hono().get('/page/schema.json', (c) => c.json(schema));
  for (const [path, file, type] of FILES) {
    const headers = { ...HEADERS, 'Content-Type': `${type}; charset=utf-8` };
    routes.get(path, etag(), async (c) => c.body(await readFile(join(folder, file), 'utf8'), 200, headers));
  }
  return routes;
}
