// The servers of a run, all on loopback: the one under test, two for it to federate with, and one for the files.
import assert from 'node:assert';
import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { freePort, LOOPBACK, type Service } from '../scripts/services/process.js';
import { startSparqlp } from '../scripts/services/sparqlp.js';
import type { Resource } from './graph.js';
import type { Suites } from './manifests.js';

const SERVERS = 3;
const OUTSIDE_IRI = /https?:\/\/(?!www\.w3\.org\/)([^\s<>"']*)/g;

export class Endpoint {
  constructor(readonly origin: string) {}

  get url(): string {
    return `${this.origin}/sparql`;
  }

  send(kind: 'query' | 'update', body: string, accept = '*/*'): Promise<Response> {
    return fetch(this.url, { method: 'POST', body, headers: { 'content-type': `application/sparql-${kind}`, accept } });
  }

  /** The body of a reply that must be a success. */
  async text(kind: 'query' | 'update', body: string, accept?: string): Promise<string> {
    const response = await this.send(kind, body, accept);
    const text = await response.text();
    assert(response.ok, `the server answered ${response.status}: ${text}`);
    return text;
  }

  /** Leaves just these documents in the store, each in the named graph or else in the default one. */
  async hold(documents: { url: string; graph?: string }[]): Promise<void> {
    const loads = documents.map(({ url, graph }) => `LOAD <${url}>${graph ? ` INTO GRAPH <${graph}>` : ''}`);
    await this.text('update', ['DROP ALL', ...loads].join(';\n'));
  }
}

export class Site {
  readonly endpoints: Endpoint[] = [];
  private readonly services: Service[] = [];
  private readonly files: Server;
  private rewrite = (text: string): string => text;

  constructor(readonly suites: Suites) {
    this.files = createServer((request, response) => {
      try {
        response.end(this.textAt((request.url ?? '').slice(1)));
      } catch {
        response.writeHead(404).end();
      }
    });
  }

  get server(): Endpoint {
    return this.endpoints[0];
  }

  private get origin(): string {
    return `http://${LOOPBACK}:${(this.files.address() as AddressInfo).port}`;
  }

  async start(folder: string): Promise<void> {
    await once(this.files.listen(0, LOOPBACK), 'listening');
    const ports = await Promise.all(Array.from({ length: SERVERS }, freePort));
    for (const port of ports) this.endpoints.push(new Endpoint(`http://${LOOPBACK}:${port}`));
    const allowed = [this.origin, ...this.endpoints.slice(1).map(({ origin }) => origin)];
    const flags = allowed.flatMap((origin) => ['--allow-remote', origin]);
    for (const port of ports) this.services.push(await startSparqlp(join(folder, `${port}`), port, flags));
  }

  async stop(): Promise<void> {
    await Promise.all(this.services.map((service) => service.stop()));
    this.files.closeAllConnections();
    this.files.close();
  }

  /**
   * Starts a test, and returns its request. If that could fetch something, every web IRI in the test's files is
   * moved to loopback: those in `endpoints` to our other servers in turn, and the rest to where nothing is found.
   */
  begin(request: Resource | undefined, endpoints: string[] = []): string {
    this.rewrite = (text) => text;
    if (!request) return '';
    if (/\b(SERVICE|LOAD)\b/i.test(this.textOf(request))) {
      this.rewrite = (text) =>
        text.replace(OUTSIDE_IRI, (whole, rest) =>
          endpoints.includes(whole)
            ? this.endpoints[endpoints.indexOf(whole) + 1].url
            : `${this.origin}/absent/${rest}`,
        );
    }
    return this.textOf(request);
  }

  urlOf(file: Resource): string {
    return `${this.origin}/${this.suites.pathOf(file)}`;
  }

  textOf(file: Resource): string {
    return this.textAt(this.suites.pathOf(file));
  }

  private textAt(path: string): string {
    return this.rewrite(this.suites.bytesAt(path).toString());
  }
}
