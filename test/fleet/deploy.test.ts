import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { Deployment } from 'kubernetes-models/apps/v1';
import { PersistentVolumeClaim, Service } from 'kubernetes-models/v1';
import { expect, onTestFinished, test } from 'vitest';
import { parse, parseAllDocuments } from 'yaml';
import { COMMANDS } from '../../src/cli/commands/registry.js';
import { parseArguments } from '../../src/cli/parse-arguments.js';
import { parseOptions } from '../../src/operations/options/parse-options.js';
import { VERSION } from '../../src/version.js';
import { AT_DISTANCE_2, TABLE } from '../server/inputs.js';
import { COMMAND, runProgram, scratchFolder } from '../support/command.js';
import { HAS_REDIS, TestRedis } from '../support/fleet.js';

const read = (path: string) => readFileSync(join('deploy', path), 'utf8');

/** A folder to work in, with the built command on the PATH of `env`. */
function workplace() {
  const cwd = scratchFolder();
  mkdirSync(join(cwd, 'bin'));
  writeFileSync(join(cwd, 'bin/hamtile'), `#!/bin/sh\nexec '${process.execPath}' '${COMMAND}' "$@"\n`, { mode: 0o755 });
  return { cwd, env: { PATH: `${join(cwd, 'bin')}${delimiter}${process.env.PATH}`, HAMTILE_ADAPTER: 'none' } };
}

/** Fills in a block of a module. The modules keep to the expressions that Groovy and JavaScript share, and `?:`. */
function renderBlock(module: string, block: string, values: object) {
  const [, definitions, text] = new RegExp(`${block}:\n(.*?)"""\n(.*?)"""`, 's').exec(
    read(`nextflow/modules/hamtile/${module}/main.nf`),
  );
  const code = `${definitions.replaceAll('def ', 'const ').replaceAll('?:', '||')}; return \`${text}\`;`;
  return new Function(...Object.keys(values), code)(...Object.values(values)).replace(/^ {4}/gm, '');
}

test.each(['script', 'stub'])(
  "the Nextflow modules' %s blocks run, and make the files that they declare",
  async (block) => {
    const place = workplace();
    writeFileSync(join(place.cwd, 'counts.tsv'), TABLE);
    async function run(module: string, inputs: object, ext = {}) {
      const script = renderBlock(module, block, {
        meta: { id: 's1' },
        task: { process: module, cpus: 2, ext },
        ...inputs,
      });
      const globs = [...read(`nextflow/modules/hamtile/${module}/main.nf`).matchAll(/path[( ]"(.+?)"/g)].map(
        ([, glob]) => glob,
      );
      const { code, stderr } = await runProgram('bash', ['-euc', `${script}\nls ${globs.join(' ')}`], place);
      expect(code, stderr).toBe(0);
      expect(parse(readFileSync(join(place.cwd, 'versions.yml'), 'utf8'))).toEqual({ [module]: { hamtile: VERSION } });
      expect(parse(read(`nextflow/modules/hamtile/${module}/meta.yml`)).name).toBe(`hamtile_${module}`);
    }
    const prepared = 's1.prepared.arrow';
    await run('prepare', { inputs: 'counts.tsv', shards: 2 }, { args: '-d 2' });
    for (const shard of [0, 1]) await run('search', { prepared, shard });
    await run('merge', { prepared, shards: 's1.shard-0.arrow s1.shard-1.arrow' });
    await run('cluster', { inputs: 'counts.tsv' }, { args: '-d 2', prefix: 'whole' });
    for (const name of ['s1', 'whole']) {
      expect(readFileSync(join(place.cwd, `${name}.clusters.tsv`), 'utf8')).toBe(block === 'stub' ? '' : AT_DISTANCE_2);
    }
  },
);

test("Nextflow's --container is set under a selector, since a module's directive wins over a plain setting", () => {
  expect(read('nextflow/nextflow.config')).toMatch(/withName: 'HAMTILE_\.\*' \{\s+container = params\.container/);
});

test('the manifests fit the Kubernetes schemas, and every container gets flags that hamtile takes', async () => {
  const models = { Deployment, Service, PersistentVolumeClaim };
  const objects = parseAllDocuments(read('kubernetes.yaml')).map((document) => document.toJS());
  for (const object of objects) new models[object.kind](object).validate();
  const pods = objects.flatMap(({ spec }) => spec.template ?? []);
  for (const { spec } of objects.filter(({ kind }) => kind === 'Service')) {
    expect(pods.map(({ metadata }) => metadata.labels)).toContainEqual(spec.selector);
  }
  const services = ['compose.yaml', 'compose.nvidia.yaml'].flatMap((file) => Object.values(parse(read(file)).services));
  const lines = [...pods.map(({ spec }) => spec.containers[0].args), ...services.map(({ command }) => command)];
  const ours = lines.filter(([name]) => name !== 'redis-server');
  expect(ours).toHaveLength(5);
  for (const [name, ...words] of ours) {
    const command = await COMMANDS[name]();
    expect(parseOptions(command.options, parseArguments(name, command, words).given).dataDir).toBe('/data');
  }
});

test.skipIf(!HAS_REDIS)('the sbatch script starts a worker that insists on a GPU', async () => {
  const place = workplace();
  const redis = new TestRedis();
  onTestFinished(() => redis.kill());
  const words = [resolve('deploy/slurm/workers.sbatch'), (await redis.start()).url, join(place.cwd, 'data')];
  const { code, stderr } = await runProgram('bash', words, place);
  expect([code, stderr]).toEqual([1, expect.stringContaining('--require-hardware is set')]);
});
