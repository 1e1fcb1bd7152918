import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

const plugins = [
  {
    name: 'wgsl-as-text',
    load: (id) => (id.endsWith('.wgsl') ? `export default ${JSON.stringify(readFileSync(id, 'utf8'))};` : null),
  },
];
// Dawn crashes in worker threads, so each test file gets a process.
const common = { pool: 'forks', testTimeout: 120_000, hookTimeout: 120_000 };

export default defineConfig({
  test: {
    globalSetup: 'test/support/global-setup.ts',
    // Many tests wait on other processes, so a file runs on every core and not on all but one.
    maxWorkers: availableParallelism(),
    projects: [
      { plugins, test: { ...common, name: 'all', include: ['test/**/*.test.ts'] } },
      {
        plugins,
        test: {
          ...common,
          name: 'with-workers',
          include: ['test/server/{jobs,uploads,remote,access,stored-formats}.test.ts'],
          setupFiles: 'test/support/with-workers.ts',
        },
      },
    ],
  },
});
