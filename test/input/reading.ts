import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import type { RdfDocument } from '../../src/input/document.js';
import { type ReadOptions, readDocument } from '../../src/input/read.js';

export const EXTENSIONS = ['nt', 'nq', 'ttl', 'trig', 'rdf', 'jsonld'];

/** What every fixtures/sample.* holds. */
export const SAMPLE = [
  '<http://example.org/café> <http://example.org/name> "Café Zoë"@fr-CA',
  '<http://example.org/café> <http://example.org/owner> _:d_owner',
  '<http://example.org/café> <http://example.org/seats> "012"^^<http://www.w3.org/2001/XMLSchema#integer>',
  '_:d_owner <http://example.org/note> "two\\nlines, \\"quoted\\" 😀"',
];

export function fixture(name: string) {
  return readFileSync(new URL(`fixtures/${name}`, import.meta.url));
}

type Settings = Partial<RdfDocument & ReadOptions> & { chunkSize?: number; checkpoint?(): void };

/** The sorted quads of a document, through a sink that forgets its ids at every checkpoint. */
export async function read(content: string | Buffer, settings: Settings = {}) {
  const bytes = Buffer.from(content);
  const { chunkSize = bytes.length } = settings;
  async function* open() {
    for (let at = 0; at < bytes.length; at += chunkSize) yield bytes.subarray(at, at + chunkSize);
  }
  const terms = new Map<number, string>();
  const quads: string[] = [];
  let lastId = 0;
  function intern(term: string) {
    terms.set(++lastId, term);
    return lastId;
  }
  await readDocument(
    { name: 'data', open, ...settings },
    {
      intern,
      internBytes: (_, view, start, end) =>
        intern(Buffer.from(view.buffer, view.byteOffset + start, end - start).toString()),
      add: (...ids) => quads.push(ids.flatMap((id) => (id ? (terms.get(id) ?? 'STALE') : [])).join(' ')),
      checkpoint() {
        terms.clear();
        settings.checkpoint?.();
      },
    },
    { blankPrefix: 'd_', ...settings },
  );
  return quads.sort();
}

export function badData(reason: RegExp, line?: number) {
  return { code: 'bad-data', reason: expect.stringMatching(reason), place: line ? { line } : {} };
}
