import { fileURLToPath } from 'node:url';
import { LOOPBACK, portAccepts, Service } from './process.js';

const CLI = fileURLToPath(new URL('../../src/cli/main.js', import.meta.url));

/** Runs the built `sparqlp serve` on a loopback port, and resolves once it listens. */
export function startSparqlp(store: string, port: number, flags: string[] = []): Promise<Service> {
  return startServe(port, ['--store', store, ...flags]);
}

/** The same, for flags that need not name a store. */
export async function startServe(port: number, flags: string[]): Promise<Service> {
  const args = [CLI, 'serve', '--host', LOOPBACK, '--port', `${port}`, ...flags];
  const service = new Service(process.execPath, args);
  await service.waitUntilUp(() => portAccepts(port));
  return service;
}
