// Writes the library's declaration file.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { bundleTypes } from './bundle-types.js';

const root = fileURLToPath(new URL('..', import.meta.url));
writeFileSync(join(root, 'dist/hamtile.d.ts'), bundleTypes(root).text);
