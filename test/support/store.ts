// Stores in temporary folders, driven through the built commands: the actors load from dist, and a test must
// share their modules.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';
import { runCommand } from '../../dist/src/commands/commands.js';
import { localTask } from '../../dist/src/commands/local-task.js';
import { Store } from '../../dist/src/store/store.js';

const cleanUps = [];
afterAll(() => {
  for (const cleanUp of cleanUps.splice(0).reverse()) cleanUp();
});

export function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'sparqlp-'));
  cleanUps.push(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export const PREFIXES = 'PREFIX : <http://example.org/> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>\n';

export class TestStore {
  constructor(folder = temporaryFolder(), settings = {}) {
    this.folder = folder;
    this.settings = settings;
    this.store = new Store(folder, { create: true, cacheBytes: settings.cacheBytes });
    cleanUps.push(() => this.store.close());
  }

  /** A new store holding TriG text, which may use the prefixes `:` and `xsd:`. */
  static async with(trig, settings = {}) {
    const made = new TestStore(undefined, settings);
    await made.load(PREFIXES + trig);
    return made;
  }

  run(name, call = {}, options = {}) {
    return runCommand(name, call, localTask(this.store, { settings: this.settings, ...options }));
  }

  load(text, call = {}) {
    return this.run('load', { paths: ['-'], ...call }, { input: () => [Buffer.from(text)] });
  }

  /** The document that a command sends. */
  async text(name, call = {}, options = {}) {
    const parts = [];
    const send = async ({ chunks }) => {
      for await (const chunk of chunks) parts.push(chunk);
    };
    await this.run(name, call, { ...options, send });
    return Buffer.concat(parts).toString();
  }

  /** A query's rows in their order, each as its terms with spaces between, `-` for unbound, and IRIs shortened. */
  async select(query, call = {}) {
    const tsv = await this.text('query', { text: PREFIXES + query, format: 'tsv', ...call });
    const rows = tsv.split('\n').slice(1, -1);
    return rows.map((row) =>
      row
        .split('\t')
        .map((term) => shorten(term) || '-')
        .join(' '),
    );
  }

  /** The same, sorted. */
  async rows(query, call = {}) {
    return (await this.select(query, call)).sort();
  }
}

function shorten(term) {
  return term
    .replace(/^"(-?\d+)"\^\^<http:\/\/www.w3.org\/2001\/XMLSchema#integer>$/, '$1')
    .replace(/<http:\/\/example.org\/([^>]*)>/g, ':$1')
    .replace(/<http:\/\/www.w3.org\/2001\/XMLSchema#(\w+)>/g, 'xsd:$1');
}
