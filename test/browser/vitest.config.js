import { defineConfig } from 'vitest/config';
import base from '../../vitest.config.js';

// These install and run Chromium, and so are no part of `npm test`.
export default defineConfig({
  test: {
    ...base.test,
    include: ['test/browser/*.suite.ts'],
    fileParallelism: false,
    hookTimeout: 900_000,
    expect: { poll: { timeout: 30_000 } },
  },
});
