import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { COMMANDS } from '../../src/cli/commands/registry.js';
import { protocolJob } from '../../src/jobs/protocol-job.js';
import { OPERATIONS } from '../../src/operations/registry.js';
import { PROTOCOLS } from '../../src/protocols/registry.js';
import { Metrics } from '../../src/server/metrics.js';
import { describeApi } from '../../src/server/openapi/document.js';
import { apiRecord } from './api-record.js';
import { optionTypes } from './option-types.js';
import { describeCommands, referencePage } from './reference-page.js';

// `npm run docs` writes these records again.

test('docs/commands.md has the help of every command and protocol', async () => {
  await expect(await referencePage()).toMatchFileSnapshot('../../docs/commands.md');
});

test("the library's option types are what the declarations give", async () => {
  await expect(await optionTypes()).toMatchFileSnapshot('../../src/library/options.ts');
});

test('the OpenAPI document is as recorded', async () => {
  const loaded = (registry) => Promise.all(Object.values(registry).map((load) => load()));
  const document = describeApi(await loaded(OPERATIONS), (await loaded(PROTOCOLS)).map(protocolJob), true);
  await expect(apiRecord(document)).toMatchFileSnapshot('records/openapi.txt');
});

test('the metrics are as recorded', async () => {
  const metrics = new Metrics().registry.getMetricsAsArray();
  const lines = metrics.map(({ name, type, labelNames }) => `${name}{${labelNames}} ${type}\n`);
  await expect(lines.join('')).toMatchFileSnapshot('records/metrics.txt');
});

test('a flag has one type and one letter everywhere, and a letter has one flag', async () => {
  const seen = new Map();
  for (const { name, options } of await describeCommands(COMMANDS)) {
    for (const { flag, type, short, value } of options) {
      expect(flag).toMatch(/^--[a-z][a-z0-9]*(-[a-z0-9]+)*$/);
      const facts = {
        [`the type of ${flag}`]: value === 'FILE' || value === 'FOLDER' ? 'path' : type,
        [`the letter of ${flag}`]: short,
      };
      if (short) facts[`the flag of -${short}`] = flag;
      for (const [fact, found] of Object.entries(facts)) {
        if (!seen.has(fact)) seen.set(fact, { name, found });
        expect.soft(found, `${fact} in ${name} and in ${seen.get(fact).name}`).toBe(seen.get(fact).found);
      }
    }
  }
});

test('docs/command-line.md lists the variables that the code reads, and no other', () => {
  const variables = (text) => [...new Set(text.match(/\bHAMTILE_[A-Z]+(_[A-Z]+)*\b/g))].sort();
  const sources = readdirSync('src', { recursive: true }).filter((name) => name.endsWith('.ts'));
  const rows = readFileSync('docs/command-line.md', 'utf8').match(/^\| `HAMTILE_\w+`/gm);
  expect(variables(rows.join())).toEqual(variables(sources.map((name) => readFileSync(`src/${name}`, 'utf8')).join()));
});
