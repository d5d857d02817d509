import { fileURLToPath } from 'node:url';
import { freePort, LOOPBACK, portAccepts, Service } from '../scripts/services/process.js';

const CLI = fileURLToPath(new URL('../src/cli/main.js', import.meta.url));

/**
 * The built command, with none of the caller's settings.
 * @param capBytes what every thread is told is the memory of its container
 */
export function startCommand(args: string[], capBytes?: number): Service {
  const settings = Object.keys(process.env).filter((name) => name.startsWith('SPARQLP_'));
  const env: NodeJS.ProcessEnv = Object.fromEntries(settings.map((name) => [name, undefined]));
  // A flag on the command line would not reach the worker threads.
  if (capBytes) env.NODE_OPTIONS = `--import=data:text/javascript,process.constrainedMemory=()=>${capBytes}`;
  return new Service(process.execPath, [CLI, ...args], { env });
}

export class RefusedError extends Error {}

/** A `sparqlp serve` of our own, on loopback. */
export class Server {
  private constructor(
    readonly process: Service,
    readonly port: number,
  ) {}

  static async start(folder: string, flags: string[] = [], capBytes?: number): Promise<Server> {
    const port = await freePort();
    const service = startCommand(['serve', '--store', folder, '--port', `${port}`, ...flags], capBytes);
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
