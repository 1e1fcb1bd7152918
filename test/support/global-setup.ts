import { execFileSync } from 'node:child_process';

/** Tests run the built command, and code under test starts built entries as processes and threads. */
export function setup() {
  execFileSync(process.execPath, ['scripts/build.js'], { stdio: 'inherit' });
}
