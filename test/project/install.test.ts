import { expect, test } from 'vitest';
import { runProgram } from '../support/command.js';

test('a global install from a git URL says what npm needs for it', async () => {
  const env = { _PACOTE_NO_PREPARE_: 'git+file:///hamtile', npm_config_global: 'true', npm_config_install_links: '' };
  const { code, stderr } = await runProgram(process.execPath, ['scripts/install-dependencies.js'], { env });
  expect([code, stderr]).toEqual([1, expect.stringContaining('Add --install-links')]);
});
