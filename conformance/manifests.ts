import { readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { parseQuads, Resource } from './graph.js';

/** Where the suites are published. The RDF suites' expected files assume it as their base. */
export const PUBLISHED = 'https://w3c.github.io/rdf-tests/';

const ROOTS = [
  'sparql/sparql10/manifest.ttl',
  'sparql/sparql11/manifest-all.ttl',
  'sparql/sparql12/manifest.ttl',
  'rdf/rdf11/manifest.ttl',
  'rdf/rdf12/manifest.ttl',
];
/** These test RDF's semantics, not its syntaxes. */
const SEMANTICS = /\/(rdf-mt|rdf-semantics)\//;

export interface TestCase {
  /** The manifest's folder and the entry's name, such as `sparql/sparql11/bind#bind01`. */
  id: string;
  type: string;
  entry: Resource;
}

/** A copy of the repository w3c/rdf-tests. */
export class Suites {
  constructor(private readonly folder: string) {}

  /** A file's path within the suites. */
  pathOf(file: Resource): string {
    if (!file.value.startsWith(PUBLISHED)) throw new Error(`${file.term} is not a file of the suites`);
    return file.value.slice(PUBLISHED.length);
  }

  bytesAt(path: string): Buffer {
    return readFileSync(join(this.folder, posix.normalize(`/${path}`)));
  }

  tests(): TestCase[] {
    const manifests = new Set(ROOTS);
    const tests: TestCase[] = [];
    for (const path of manifests) {
      if (SEMANTICS.test(path)) continue;
      const subjects = Resource.subjectsOf(parseQuads(this.bytesAt(path).toString(), 'ttl', PUBLISHED + path));
      for (const manifest of subjects.filter((subject) => subject.isA('Manifest'))) {
        for (const included of manifest.list('mf:include')) manifests.add(this.pathOf(included));
        for (const entry of manifest.list('mf:entries')) {
          tests.push({ id: `${posix.dirname(path)}#${entry.localName}`, type: entry.get('rdf:type').localName, entry });
        }
      }
    }
    return tests;
  }
}
