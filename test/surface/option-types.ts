import { describeOptions } from '../../src/operations/options/describe-options.js';
import { OPERATIONS } from '../../src/operations/registry.js';
import { PROTOCOLS } from '../../src/protocols/registry.js';
import { settingsOf } from '../../src/protocols/settings/resolve-settings.js';
import { SHARED_OPTIONS, splitShared } from './shared-options.js';

const HEAD = `// Generated from the option declarations by \`npm run docs\`.
import type { Monitor } from '../progress.js';
import type { Input } from './input.js';
import type { FolderOptions } from './run.js';`;

const TYPES = { integer: 'number', number: 'number', boolean: 'boolean', string: 'string', list: 'readonly string[]' };

const EXAMPLES = {
  cluster: "{ distance: 3, method: 'directional', groupBy: ['cell'] }",
  pairs: "{ distance: 2, against: 'designed.fasta' }",
  distances: "{ metric: 'levenshtein', view: 'long' }",
  match: "{ reference: 'whitelist.txt.gz', margin: 2 }",
  extract: "{ leftFlank: 'CTAG', rightFlank: 'TTGA', minMeanQuality: 30 }",
  count: "{ readStructure: ['16C12M20{barcode}'], view: 'wide' }",
  dedup: "{ by: 'gene', annotation: 'genes.gtf' }",
  convert: "{ select: ['gene_id', 'start', 'end'] }",
};

const pascalCase = (name) => name.replace(/(?:^|-)(.)/g, (_, letter) => letter.toUpperCase());
const literal = (value) => (typeof value === 'string' ? `'${value}'` : String(value));

function member(key, type, description, required = false) {
  const asKey = (_, words) => `\`${words.replace(/-(.)/g, (_, letter) => letter.toUpperCase())}\``;
  return `  /** ${description.replace(/--([a-z]\w*(?:-\w+)*)/g, asKey)} */\n  ${key}${required ? '' : '?'}: ${type};`;
}

function optionMember({ key, type, choices, description, required, default: fallback }) {
  const text =
    fallback === undefined || fallback === false ? description : `${description} Default: ${literal(fallback)}.`;
  return member(key, choices?.map(literal).join(' | ') ?? TYPES[type], text, required);
}

/** A protocol's inputs are never required here, as a config file may name them. */
function optionsType(name, base, schema, extraInputs) {
  const { shared, own } = splitShared(describeOptions(schema));
  const inputs = Object.entries(extraInputs).map(([role, { description, required }]) =>
    member(role, 'Input', description, required && base === 'Monitor'),
  );
  const bases = [base, ...shared.map(({ type }) => type)].join(', ');
  return [`interface ${pascalCase(name)}Options extends ${bases} {`, ...inputs, ...own.map(optionMember), '}'].join(
    '\n',
  );
}

const documented = (text, example) => `/**\n * ${text}\n *\n * @example\n * ${example}\n */\nexport `;

/** The text of src/library/options.ts. */
export async function optionTypes() {
  const parts = [HEAD];
  for (const [name, load] of Object.entries(OPERATIONS)) {
    const { options, extraInputs } = await load();
    const example = `const options: ${pascalCase(name)}Options = ${EXAMPLES[name]};`;
    parts.push(documented(`The options of \`${name}\`.`, example) + optionsType(name, 'Monitor', options, extraInputs));
  }
  const example = "const options: ProtocolOptions['carlin'] = { array: 'tigre', output: 'results' };";
  const keyOf = (name) => (name.includes('-') ? literal(name) : name);
  const members = Object.keys(PROTOCOLS).map((name) => `  ${keyOf(name)}: ${pascalCase(name)}Options;\n`);
  parts.push(
    `${documented('The options of `run`, by protocol.', example)}interface ProtocolOptions {\n${members.join('')}}`,
  );
  for (const [name, load] of Object.entries(PROTOCOLS)) {
    const protocol = await load();
    parts.push(optionsType(name, 'FolderOptions', settingsOf(protocol), protocol.extraInputs));
  }
  for (const { type, options } of SHARED_OPTIONS)
    parts.push(`interface ${type} {\n${options.map(optionMember).join('\n')}\n}`);
  return `${parts.join('\n\n')}\n`;
}
