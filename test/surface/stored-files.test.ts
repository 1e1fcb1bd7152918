import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import { describe, expect, test } from 'vitest';
import { run } from '../../src/index.js';
import { BANK_FORMAT } from '../../src/protocols/carlin/bank/bank-file.js';
import { RUN_FORMAT } from '../../src/protocols/folder/run-folder.js';
import { recordsOf } from '../bulk/support.js';
import { hamtile, scratchFolder } from '../support/command.js';

// `npm run fixture:files` writes these from test/fixtures/inputs. Each kind has a folder for each of its formats.
const fixture = (...parts) => resolve('test/fixtures', ...parts);
const formatsOf = (kind) => readdirSync(fixture(kind));
const text = (...parts) => readFileSync(join(...parts), 'utf8');

const RUNS = {
  barseq: ['pool.fastq', { reference: fixture('inputs/strains.tsv'), trimStart: 4, minCoreCount: 3 }],
  clusterseq: ['pool.fastq', { taglist: fixture('inputs/taglist.txt') }],
  carlin: ['colonies.fasta', { arrayFile: fixture('carlin-arrays/1/array.json'), preset: 'sanger' }],
};

const filesIn = (folder) =>
  readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map(({ parentPath, name }) => relative(folder, join(parentPath, name)));

function copyOf(...parts) {
  const folder = scratchFolder();
  cpSync(fixture(...parts), folder, { recursive: true });
  return folder;
}

async function runInto(output, protocol, more = {}, input = fixture('inputs', RUNS[protocol][0])) {
  return { output, ...(await run(protocol, input, { ...RUNS[protocol]?.[1], device: 'cpu', output, ...more })) };
}

function raiseFormat(path, key = 'format') {
  const raised = readFileSync(path, 'latin1').replace(new RegExp(`("${key}": ?)\\d`), '$19');
  writeFileSync(path, raised, 'latin1');
}

describe.each(formatsOf('run-folders'))('run folders of format %s', (format) => {
  test.each(Object.keys(RUNS))(
    'a rerun of %s gives its tables again, keeps other files, and resumes',
    async (protocol) => {
      const [stored, output] = [fixture('run-folders', format, protocol), copyOf('run-folders', format, protocol)];
      writeFileSync(join(output, 'notes.txt'), 'mine');
      const { summary } = await runInto(output, protocol);
      // The stored steps are of other paths and times, and in time of another version.
      expect(summary.steps.filter(({ reused }) => reused)).toEqual([]);
      const before = JSON.parse(text(stored, 'run.json'));
      expect(summary.outputs).toEqual(expect.arrayContaining(before.outputs));
      for (const name of before.outputs.filter((name) => name !== 'report.html')) {
        expect(text(output, name), name).toBe(text(stored, name));
      }
      const visible = filesIn(output).filter((name) => !name.startsWith('.hamtile'));
      expect(visible.sort()).toEqual([...summary.outputs, 'notes.txt'].sort());
      expect(JSON.parse(text(output, 'run.json'))).toMatchObject({ format: RUN_FORMAT, protocol });
      const { steps } = (await runInto(output, protocol)).summary;
      expect([steps.length > 0, steps.filter(({ reused }) => !reused)]).toEqual([true, []]);
    },
  );

  test('a rerun that fails leaves every output as it was', async () => {
    const [stored, output] = [fixture('run-folders', format, 'barseq'), copyOf('run-folders', format, 'barseq')];
    await expect(runInto(output, 'barseq', {}, Buffer.from('@cut\nACGT\n+\n'))).rejects.toMatchObject({
      kind: 'input',
    });
    for (const name of filesIn(stored).filter((name) => !name.startsWith('.hamtile'))) {
      expect(text(output, name), name).toBe(text(stored, name));
    }
  });

  test.each([
    ['barseq', 'barseq/pool.counts.tsv', { from: 'cluster', trimStart: undefined }, 'barseq/matrix.tsv'],
    ['barseq', 'barseq/pool.clusters.tsv', { from: 'map', trimStart: undefined }, 'barseq/matrix.tsv'],
    ['barseq', 'barseq/pool.map.tsv', { from: 'tabulate', trimStart: undefined }, 'barseq/matrix.tsv'],
    ['clusterseq', 'clusterseq/pool.CTAG_clusters.csv', { taglist: undefined }, 'clusterseq/merged_clusters.csv'],
  ])('%s goes on from %s', async (protocol, table, options, result) => {
    const { output } = await runInto(scratchFolder(), protocol, options, fixture('run-folders', format, table));
    expect(text(output, result.split('/')[1])).toBe(text(fixture('run-folders', format, result)));
  });

  test('carlin-bank pools a stored run', async () => {
    const { summary } = await runInto(scratchFolder(), 'carlin-bank', {}, fixture('run-folders', format, 'carlin'));
    expect(summary).toMatchObject({ count: 4, alleles: 2, dropped: { unedited: { count: 1 } } });
  });
});

test.each(formatsOf('carlin-banks'))('a bank of format %s gives its counts to a run', async (format) => {
  const { output } = await runInto(scratchFolder(), 'carlin', { bank: fixture('carlin-banks', format, 'bank.json') });
  const edited = recordsOf(text(output, 'alleles.tsv')).filter(({ allele }) => allele.includes('del'));
  expect(edited.map(({ bank_count }) => bank_count)).toEqual(['2', '1']);
});

test.each(formatsOf('carlin-arrays'))('an array definition of format %s calls its alleles', async (format) => {
  const arrayFile = fixture('carlin-arrays', format, 'array.json');
  const { output } = await runInto(scratchFolder(), 'carlin', { arrayFile });
  expect(text(output, 'AlleleAnnotations.txt')).toBe('21_23del\n45_46del\n[]\n');
});

test.each(formatsOf('shard-files'))('shards of format %s merge, also with shards searched now', async (format) => {
  const cwd = copyOf('shard-files', format);
  const succeed = async (...words) => {
    const { code, stdout, stderr } = await hamtile(words, { cwd, env: { HAMTILE_ADAPTER: 'none' } });
    expect(code, stderr).toBe(0);
    return stdout;
  };
  const whole = await succeed('cluster', fixture('inputs/counts.tsv.gz'), '--group-by=well', '--view=sequences');
  expect(new Set(recordsOf(whole).map(({ cluster }) => cluster)).size).toBe(1000);
  for (const shard of [0, 1])
    await succeed('shard', 'search', 'prepared.arrow', `--shard=${shard}`, '-o', `new${shard}.arrow`);
  for (const shards of [
    ['0', '1'],
    ['new0', '1'],
    ['0', 'new1'],
  ]) {
    expect(await succeed('shard', 'merge', 'prepared.arrow', ...shards.map((name) => `${name}.arrow`))).toBe(whole);
  }
});

test('each kind in a later format is refused, and left as it is', async () => {
  const output = copyOf('run-folders', String(RUN_FORMAT), 'barseq');
  for (const name of ['run.json', '.hamtile/owned.json']) raiseFormat(join(output, name));
  const files = filesIn(output);
  await expect(runInto(output, 'barseq')).rejects.toThrow('a later hamtile wrote this folder');
  expect(filesIn(output)).toEqual(files);

  const bank = join(copyOf('carlin-banks', String(BANK_FORMAT)), 'bank.json');
  const arrayFile = join(copyOf('carlin-arrays/1'), 'array.json');
  for (const [role, path] of Object.entries({ bank, arrayFile })) {
    raiseFormat(path);
    await expect(runInto(scratchFolder(), 'carlin', { [role]: path })).rejects.toThrow('for this version of hamtile');
  }

  const cwd = copyOf('shard-files', formatsOf('shard-files').at(-1));
  raiseFormat(join(cwd, 'prepared.arrow'), 'version');
  const { code, stderr } = await hamtile(['shard', 'search', 'prepared.arrow', '--shard=0', '-o', 'new.arrow'], {
    cwd,
  });
  expect([code, stderr]).toEqual([1, expect.stringContaining('it is in format 9')]);
});

test('no fixture names the machine that wrote it', () => {
  for (const name of filesIn(fixture())) {
    const content = readFileSync(fixture(name), 'latin1');
    expect(content.match(/\/(tmp|home|root|work|Users|var)\/|hamtile-fixture/)?.[0], name).toBeUndefined();
  }
});
