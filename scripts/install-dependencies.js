// Installs what package-lock.json lists, unless it is all there. It runs before any package can be imported.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

/** @param {string} path */
const readJson = (path) => JSON.parse(readFileSync(path, 'utf8'));

const isInstalled = Object.entries(readJson('package-lock.json').packages).every(([folder, { version, optional }]) => {
  const manifest = `${folder}/package.json`;
  return folder === '' || optional || (existsSync(manifest) && readJson(manifest).version === version);
});

// To build a git URL, npm runs a second npm in the clone. That one inherits --global, and puts a link to the clone where
// the first is unpacking. No script runs before the harm is done.
const { _PACOTE_NO_PREPARE_: gitUrl, npm_config_global, npm_config_location, npm_config_install_links } = process.env;
if (
  gitUrl &&
  (npm_config_global === 'true' || npm_config_location === 'global') &&
  npm_config_install_links !== 'true'
) {
  console.error('npm cannot install a git URL globally in this way. Add --install-links to the command.');
  process.exit(1);
}

if (!isInstalled) {
  console.error('Installing dependencies.');
  // npm hands its flags down to scripts, `--global` among them.
  const install = 'npm ci --prefix . --global=false --include=dev --ignore-scripts --no-audit --no-fund';
  if (spawnSync(install, { shell: true, stdio: ['ignore', 2, 2] }).status !== 0) process.exit(1);
}
