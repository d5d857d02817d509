import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    // The SQLite addon and worker threads want a process of their own.
    pool: 'forks',
    // A guard against hangs only: no test measures time.
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
