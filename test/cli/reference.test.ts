import { expect, test } from 'vitest';
import { referencePage } from '../support/reference-page.js';

test('docs/commands.md is what the option declarations give; npm run docs writes it again', async () => {
  await expect(await referencePage()).toMatchFileSnapshot('../../docs/commands.md');
});
