// Has the built command write run folders, shard files and a CARLIN bank into test/fixtures/KIND/FORMAT, which every
// later version must open. Formats that are there already stay as they are. Usage: write-file-fixtures.js [--replace]
import { execFileSync } from 'node:child_process';
import {
  cpSync,
  existsSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { tableFromIPC } from 'apache-arrow';

const root = fileURLToPath(new URL('..', import.meta.url));
const fixtures = join(root, 'test/fixtures');
const scratch = realpathSync(mkdtempSync(join(tmpdir(), 'hamtile-fixture-')));

/** @param {string} line */
function hamtile(line) {
  const env = { ...process.env, HAMTILE_ADAPTER: 'none' };
  execFileSync(process.execPath, [join(root, 'dist/command/hamtile.js'), ...line.split(' '), '-q'], {
    cwd: scratch,
    env,
  });
}

/** @param {string} file */
const formatOf = (file) => JSON.parse(readFileSync(join(scratch, file), 'utf8')).format;

/** @param {string} kind @param {number} format @param {string[]} paths */
function keep(kind, format, paths) {
  const folder = join(fixtures, kind, String(format));
  if (existsSync(folder) && !process.argv.includes('--replace')) return;
  rmSync(folder, { recursive: true, force: true });
  for (const path of paths) cpSync(join(scratch, path), join(folder, path.replace(/.*\//, '')), { recursive: true });
  console.log(`Wrote test/fixtures/${kind}/${format}.`);
}

/** Records and reports name their inputs by full paths. */
function hideScratchFolder() {
  for (const name of readdirSync(scratch, { recursive: true, encoding: 'utf8' })) {
    const path = join(scratch, name);
    if (/\.(json|html)$/.test(name)) writeFileSync(path, readFileSync(path, 'utf8').replaceAll(`${scratch}/`, ''));
  }
}

try {
  cpSync(join(fixtures, 'inputs'), scratch, { recursive: true });
  cpSync(join(fixtures, 'carlin-arrays/1/array.json'), join(scratch, 'array.json'));
  hamtile('run barseq pool.fastq --reference strains.tsv --trim-start 4 --min-core-count 3 -o barseq');
  hamtile('run clusterseq pool.fastq --taglist taglist.txt -o clusterseq');
  hamtile('run carlin colonies.fasta --array-file array.json --preset sanger -o carlin');
  hamtile('run carlin-bank carlin -o bank');
  // The table is large enough to be seeded, so that a change in the seeds' hash shows.
  hamtile('shard prepare counts.tsv.gz --group-by well --view sequences --shards 2 -o prepared.arrow');
  for (const shard of [0, 1]) hamtile(`shard search prepared.arrow --shard ${shard} -o ${shard}.arrow`);
  hideScratchFolder();

  keep('run-folders', formatOf('barseq/run.json'), ['barseq', 'carlin', 'clusterseq']);
  keep('carlin-banks', formatOf('bank/bank.json'), ['bank/bank.json']);
  const { version } = JSON.parse(tableFromIPC(readFileSync(join(scratch, '0.arrow'))).get(0)?.note);
  keep('shard-files', version, ['prepared.arrow', '0.arrow', '1.arrow']);
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
