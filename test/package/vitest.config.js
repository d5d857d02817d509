import { defineConfig } from 'vitest/config';
import base from '../../vitest.config.js';

// This installs from the registry, and so is no part of `npm test`.
export default defineConfig({
  test: { ...base.test, include: ['test/package/*.suite.ts'], hookTimeout: 1_800_000, testTimeout: 300_000 },
});
