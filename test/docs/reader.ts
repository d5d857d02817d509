import { cpSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { requestKind } from '../../dist/grammar/request-kind.js';
import { freePort, portAccepts, run, Service } from '../../dist/scripts/services/process.js';
import { CLI } from '../support/cli.js';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const QUERY = 'SELECT * { ?moon a <http://example.org/Satellite> ; <http://example.org/orbits> ?planet }';

/** Someone who follows a page, in a folder with the package installed and the files that the pages take for granted. */
export class Reader {
  static async in(folder) {
    for (const name of ['bin', 'node_modules', 'queries']) mkdirSync(join(folder, name));
    symlinkSync(ROOT, join(folder, 'node_modules/sparqlp'));
    symlinkSync(join(ROOT, 'node_modules/@hono'), join(folder, 'node_modules/@hono'));
    cpSync(join(ROOT, 'examples'), join(folder, 'examples'), { recursive: true });
    cpSync(join(ROOT, 'examples/solar-system.ttl'), join(folder, 'data.ttl'));
    for (const name of ['report.rq', 'queries/report.rq']) writeFileSync(join(folder, name), QUERY);
    writeFileSync(join(folder, 'bin/sparqlp'), `#!/bin/sh\nexec "${process.execPath}" "${CLI}" "$@"\n`, {
      mode: 0o755,
    });
    writeFileSync(join(folder, '.curlrc'), 'fail-with-body\nsilent\nshow-error\nnoproxy = "*"\n');
    return Object.assign(new Reader(), { folder, port: await freePort() });
  }

  /** Resolves with what the example printed, and throws if it fails. */
  follow({ language, text }) {
    const local = text.replace(/\b7171\b/g, this.port);
    if (language === 'sparql') return this.ask(local);
    if (language === 'sh') return this.type(local);
    writeFileSync(join(this.folder, 'example.mjs'), local);
    const command = `"${process.execPath}" example.mjs`;
    return /\bserve\(/.test(text) ? this.serve(command) : this.shell(command);
  }

  async stopServer() {
    await this.server?.stop();
    this.server = undefined;
  }

  async type(command) {
    if (command.startsWith('sparqlp serve') && !command.includes('--host')) return this.serve(command);
    if (command.startsWith('curl ') && new RegExp(`(127\\.0\\.0\\.1|localhost):${this.port}`).test(command)) {
      await this.needServer();
    } else if (!/^(sparqlp (?!serve|worker)|echo |mkdir )/.test(command)) {
      throw new Error('this command might reach outside the test; teach the reader it, or list it as skipped');
    }
    return this.shell(command);
  }

  async ask(text) {
    await this.needServer();
    const body = new URLSearchParams({ [requestKind(text) === 'update' ? 'update' : 'query']: text });
    const reply = await fetch(`http://127.0.0.1:${this.port}/sparql`, { method: 'POST', body });
    if (!reply.ok) throw new Error(await reply.text());
    return reply.text();
  }

  async shell(command) {
    return (await run('bash', ['-eo', 'pipefail', '-c', command], this.options)).output;
  }

  async needServer() {
    if (!this.server) await this.serve('sparqlp serve --store db');
  }

  async serve(command) {
    await this.stopServer();
    this.server = new Service('bash', ['-c', `exec ${command}`], this.options);
    await this.server.waitUntilUp(() => portAccepts(this.port));
    return this.ask('ASK {}');
  }

  get options() {
    const settings = Object.keys(process.env).filter((name) => name.startsWith('SPARQLP_'));
    const env = {
      ...Object.fromEntries(settings.map((name) => [name, undefined])),
      PATH: join(this.folder, 'bin') + delimiter + process.env.PATH,
      CURL_HOME: this.folder,
      SPARQLP_PORT: `${this.port}`,
    };
    return { cwd: this.folder, env };
  }
}
