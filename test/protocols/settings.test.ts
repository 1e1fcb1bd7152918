import { homedir } from 'node:os';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { toSources } from '../../src/library/input.js';
import { mapseq } from '../../src/protocols/mapseq/mapseq.js';
import { PROTOCOLS } from '../../src/protocols/registry.js';
import { resolveSettings } from '../../src/protocols/settings/resolve-settings.js';
import { hamtile } from '../support/command.js';
import { NO_LAYERS } from './example.js';
import { smallExperiment } from './mapseq-experiment.js';

const resolve = (config: string, layers = {}) =>
  resolveSettings(mapseq, { ...NO_LAYERS, configs: toSources(Buffer.from(config), 'config', []), ...layers });

const LAB_CONFIG = `
[DEFAULT]
dask_temp = ./temp
[project]
project_id=M1
[ssi]
ssifile = ~/tables/ssi.txt
[fastq]
r1end = 36
min_reads = 3
source_regex=(.+?_S.+?)_
filter_by_non_dominant = False
[split]
umi_st = 36
[readtable]
spikeseq= CGTCAGTA
realregex = [TC]C$
include_lone = False
[collapse]
tool = bowtie2
# before collapsing
min_reads: 4
[bowtie]
max_mismatch = 1
[vbctable]
test_params = [ (5,3),
   (10,3) ]
[vbcfilter]
require_injection=False
include_lone = True
target_min_umi = 5 
[matrices]
include_controls = False
[profile strict]
target_min_umi = 9
`;

test('--show-config prints each value and the layer that it came from', async () => {
  const { folder, write } = smallExperiment();
  const lower = { inj_min_umi: 1, target_min_umi: 1, max_mismatch: 1, maxRepeats: 1 };
  const strict = { inj_min_umi: 2, target_min_umi: 2, max_mismatch: 2 };
  write('lab.json', JSON.stringify({ ...lower, ssi: 'ssi.txt', profiles: { strict, unused: { maxRepeats: 5 } } }));
  const env = { HAMTILE_MAPSEQ_INJ_MIN_UMI: '3', HAMTILE_MAPSEQ_TARGET_MIN_UMI: '3' };
  const flags = ['-c', 'lab.json', '--profile', 'strict,no-injection', '--inj-min-umi', '4', '--show-config'];
  const { code, stdout } = await hamtile(['run', 'mapseq', ...flags], { cwd: folder, env });
  expect(code).toBe(0);
  expect(stdout.replace(/ {2,}/g, '|').split('\n')).toEqual(
    expect.arrayContaining([
      'r1End|32|default',
      'maxRepeats|1|lab.json',
      'maxMismatch|2|profile strict, lab.json',
      'requireInjection|false|profile no-injection',
      'targetMinUmi|3|environment HAMTILE_MAPSEQ_TARGET_MIN_UMI',
      'injMinUmi|4|flag --inj-min-umi',
      `ssi|${join(folder, 'ssi.txt')}|lab.json`,
    ]),
  );
});

test('reports the unknown keys and wrong values of every layer together, with suggestions', async () => {
  const config =
    '{"target_min_um": 1, "max_mismatch": "x", "fields": {"um": [1, 2]}, "profiles": {"a": {"r1end": -1}}}';
  const layers = { profiles: ['novasek'], environment: { HAMTILE_MAPSEQ_MAX_REPEAT: '3' } };
  const { kind, message } = await resolve(config, layers).catch((error) => error);
  expect(kind).toBe('usage');
  expect(message.split('\n')).toEqual([
    'config: unknown setting target_min_um. Did you mean target_min_umi?',
    'config: max_mismatch must be a whole number from 0 to 1024, not "x".',
    'config: unknown field um. Did you mean umi?',
    'config: r1end must be a whole number from 0 to 1024, not -1.',
    'Unknown profile "novasek". Did you mean novaseq? There are novaseq, no-injection, a.',
    'environment: unknown setting HAMTILE_MAPSEQ_MAX_REPEAT. Did you mean HAMTILE_MAPSEQ_MAX_REPEATS?',
  ]);
});

test("reads the lab's INI, whose keys depend on their section", async () => {
  const { values, origins, paths, warnings } = await resolve(`\ufeff${LAB_CONFIG.replaceAll('\n', '\r\n')}`);
  expect(values).toMatchObject({ r1End: 36, aggregateMinReads: 3, collapseMinReads: 4, maxMismatch: 3, umiStart: 36 });
  expect(values).toMatchObject({ sourceRegex: '(.+?_S.+?)_', spikeseq: 'CGTCAGTA', realRegex: '[TC]C$' });
  expect(values).toMatchObject({ requireInjection: false, includeLone: true, includeControls: true, targetMinUmi: 5 });
  expect(origins.r1End).toBe('config line 9');
  expect(paths).toEqual({ ssi: [join(homedir(), 'tables/ssi.txt')] });
  expect(warnings).toEqual([expect.stringContaining('results can differ from those of bowtie2')]);
  expect((await resolve(LAB_CONFIG, { profiles: ['strict'] })).values.targetMinUmi).toBe(9);
});

test.each([
  ['[vbcfilter]\ninj_min_umis = 3', /line 2: unknown setting inj_min_umis. Did you mean inj_min_umi\?/],
  ['[vbctable]\nmerge_samples = True', /line 2: hamtile cannot follow merge_samples = True. Set it to False/],
  ['{"max_repeats": 3,\n}', /config line 2: this is not valid JSON/],
  ['just words', /line 1: this is not "key = value"/],
  ['{"__proto__": 1}', /unknown setting __proto__/],
])('refuses the config %j', async (config, message) => {
  await expect(resolve(config)).rejects.toThrow(message);
});

test("on a server, the lab's INI is read without the path that it names", async () => {
  const { paths, warnings } = await resolve(LAB_CONFIG, { sentRoles: ['ssi'] });
  expect(paths).toEqual({});
  expect(warnings[0]).toMatch(/line 7: the path is ignored/);
  await expect(resolve(LAB_CONFIG, { sentRoles: [] })).rejects.toThrow(/names a file/);
});

test('a protocol leaves alone the variables of one whose name starts with its own', async () => {
  const environment = { HAMTILE_CARLIN_BANK_DEVICE: 'gpu', HAMTILE_CARLIN_BANK: '/bank.json' };
  const [carlin, bank] = await Promise.all(
    ['carlin', 'carlin-bank'].map(async (name) =>
      resolveSettings(await PROTOCOLS[name](), { ...NO_LAYERS, environment }),
    ),
  );
  expect([carlin.values.device, carlin.paths, bank.values.device]).toEqual(['auto', { bank: ['/bank.json'] }, 'gpu']);
});
