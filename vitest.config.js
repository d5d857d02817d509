import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    // Those need outside services: npm run test:cluster.
    exclude: ['test/cluster/**'],
    // The SQLite addon and worker threads want a process of their own.
    pool: 'forks',
    maxWorkers: '100%',
    // Built code is loaded by Node itself, so that tests and the compiled Comunica engines share its modules.
    server: { deps: { external: [/\/dist\//] } },
    // A guard against hangs only: no test measures time.
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
