import { fileURLToPath } from 'node:url';
import { freePort, LOOPBACK, portAccepts, Service } from '../scripts/services/process.js';

const CLI = fileURLToPath(new URL('../src/cli/main.js', import.meta.url));

/** The built command, with none of the caller's settings. */
export function startCommand(args: string[], nodeFlags: string[] = []): Service {
  const settings = Object.keys(process.env).filter((name) => name.startsWith('SPARQLP_'));
  const env = Object.fromEntries(settings.map((name) => [name, undefined]));
  return new Service(process.execPath, [...nodeFlags, CLI, ...args], { env });
}

export class RefusedError extends Error {}

/** A `sparqlp serve` of our own, on loopback. */
export class Server {
  private constructor(
    readonly process: Service,
    readonly port: number,
  ) {}

  static async start(folder: string, flags: string[] = [], nodeFlags: string[] = []): Promise<Server> {
    const port = await freePort();
    const service = startCommand(['serve', '--store', folder, '--port', `${port}`, ...flags], nodeFlags);
    await service.waitUntilUp(() => portAccepts(port));
    return new Server(service, port);
  }

  fetch(path: string, init?: RequestInit): Promise<Response> {
    return fetch(`http://${LOOPBACK}:${this.port}${path}`, init);
  }

  post(field: 'query' | 'update', text: string): Promise<Response> {
    const headers = { 'content-type': `application/sparql-${field}` };
    return this.fetch('/sparql?format=tsv', { method: 'POST', headers, body: text });
  }

  /** The reply's text. It throws unless the request succeeds. */
  async ask(field: 'query' | 'update', text: string): Promise<string> {
    const response = await this.post(field, text);
    if (!response.ok) throw new RefusedError(`${response.status} for ${text.slice(0, 200)}: ${await response.text()}`);
    return response.text();
  }

  async residentMegabytes(): Promise<number> {
    const metrics = await (await this.fetch('/metrics')).text();
    return Math.round(Number(/^process_resident_memory_bytes (\d+)/m.exec(metrics)?.[1]) / 2 ** 20);
  }
}
