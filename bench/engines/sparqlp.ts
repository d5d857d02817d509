import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { freePort, LOOPBACK, type ProcessOptions, run, Service } from '../../scripts/services/process.js';
import { bytesOnDisk, type Engine, type Load, timed } from './engine.js';

const CLI = fileURLToPath(new URL('../../src/cli/main.js', import.meta.url));

export function runSparqlp(args: string[], options?: ProcessOptions): Promise<Service> {
  return run(process.execPath, [CLI, ...args], options);
}

export async function loadSparqlp(directory: string, args: string[], options?: ProcessOptions): Promise<Load> {
  const [seconds, loader] = await timed(() => runSparqlp(['load', '--store', directory, ...args], options));
  return { seconds, bytes: bytesOnDisk(directory), peakMemory: loader.peakMemory() };
}

/** With its default settings. */
export const sparqlp: Engine = {
  name: 'sparqlp',

  async install() {
    if (!existsSync(CLI)) throw new Error('its command is not built; run npm run build');
    return JSON.parse(readFileSync(new URL('../../../package.json', import.meta.url), 'utf8')).version;
  },

  load: (file, directory) => loadSparqlp(directory, [file]),

  async start(directory) {
    const port = await freePort();
    const args = [CLI, 'serve', '--store', directory, '--host', LOOPBACK, '--port', `${port}`];
    return { port, queryPath: '/sparql', updatePath: '/sparql', service: new Service(process.execPath, args) };
  },
};
