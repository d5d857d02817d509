import { join } from 'node:path';
import { pipEnvironment, programVersion } from '../../scripts/services/install.js';
import { freePort, LOOPBACK, run, Service } from '../../scripts/services/process.js';
import { bytesOnDisk, type Engine, timed } from './engine.js';

/** RocksDB's text log and write-ahead log. */
const LOGS = /^LOG|\.log$/;

async function program(): Promise<string> {
  return join(await pipEnvironment('oxigraph', ['oxigraph']), 'oxigraph');
}

export const oxigraph: Engine = {
  name: 'oxigraph',

  install: async () => programVersion(await program(), ['--version'], /\d+\.\d+\.\d+/),

  async load(file, directory) {
    const command = await program();
    const [seconds, steps] = await timed(async () => [
      // Its help advises --lenient for speed on input known to be valid.
      await run(command, ['load', '--location', directory, '--lenient', '--file', file]),
      await run(command, ['optimize', '--location', directory]),
    ]);
    const peakMemory = Math.max(...steps.map((step) => step.peakMemory()));
    return { seconds, bytes: bytesOnDisk(directory, LOGS), peakMemory };
  },

  async start(directory) {
    const port = await freePort();
    const service = new Service(await program(), ['serve', '--location', directory, '--bind', `${LOOPBACK}:${port}`]);
    return { port, queryPath: '/query', updatePath: '/update', service };
  },
};
