// Installs and starts the Spark that the test files share. A file gets its address with `inject('spark')`.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startSpark } from '../../dist/scripts/services/spark.js';

/** With SPARQLP_TEST_SPARK=sc://…, one that is running is used instead. */
export default async function setUp({ provide }) {
  const running = process.env.SPARQLP_TEST_SPARK;
  if (running) return void provide('spark', running);
  const folder = mkdtempSync(join(tmpdir(), 'sparqlp-cluster-'));
  const spark = await startSpark({ folder, workers: 2, quickStart: true });
  provide('spark', spark.url);
  return async () => {
    await spark.stop();
    rmSync(folder, { recursive: true, force: true });
  };
}
