// Takes a fresh clone to a built command with a WebGPU adapter. It needs Node alone, and no root.
import { spawnSync } from 'node:child_process';
import './install-dependencies.js';

const COMMAND = 'dist/command/hamtile.js';

function hasAdapter() {
  const env = { ...process.env, HAMTILE_ADAPTER: '' };
  const { status, stdout } = spawnSync(process.execPath, [COMMAND, 'devices', '--json'], { env, encoding: 'utf8' });
  return status === 0 && JSON.parse(stdout).some((/** @type {{ kind: string }} */ { kind }) => kind !== 'cpu');
}

/** Runs a script that shows only its errors. @param {string[]} words */
function runNode(words) {
  return spawnSync(process.execPath, words, { stdio: ['ignore', 'ignore', 2] }).status === 0;
}

if (!runNode(['scripts/build.js'])) process.exit(1);
if (!hasAdapter()) {
  console.error('This machine has no WebGPU adapter. Fetching SwiftShader through npm.');
  // Whatever needs the adapter fails later with advice of its own.
  runNode([COMMAND, 'devices', '--install']);
}
