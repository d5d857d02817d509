import { defineConfig } from 'vitest/config';
import base from '../../vitest.config.js';

// These install and run other programs, and so are no part of `npm test`.
export default defineConfig({
  test: { ...base.test, include: ['test/clients/*.suite.ts'], fileParallelism: false, hookTimeout: 900_000 },
});
