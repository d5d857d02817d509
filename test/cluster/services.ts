// Installs and starts the services that the test files share. A file gets an address with `inject(name)`.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startSpark } from '../../dist/scripts/services/spark.js';

/** Each gives `url` and `stop`. With SPARQLP_TEST_SPARK=sc://… and the like, one that is running is used instead. */
const SERVICES = {
  spark: (folder) => startSpark({ folder, workers: 2, quickStart: true }),
};

export default async function setUp({ provide }) {
  const folder = mkdtempSync(join(tmpdir(), 'sparqlp-cluster-'));
  const running = [];
  const tearDown = async () => {
    await Promise.all(running.map((service) => service.stop()));
    rmSync(folder, { recursive: true, force: true });
  };
  try {
    for (const [name, start] of Object.entries(SERVICES)) {
      const given = process.env[`SPARQLP_TEST_${name.toUpperCase()}`];
      if (!given) running.push(await start(join(folder, name)));
      provide(name, given ?? running.at(-1).url);
    }
  } catch (error) {
    await tearDown();
    throw error;
  }
  return tearDown;
}
