import { defineConfig } from 'vitest/config';
import base from '../../vitest.config.js';

// This needs bash and curl, and starts many processes, and so is no part of `npm test`.
export default defineConfig({ test: { ...base.test, include: ['test/docs/*.suite.ts'] } });
