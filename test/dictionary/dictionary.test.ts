import { describe, expect, it } from 'vitest';
import { FIXED_TERMS, RDF_TYPE_ID } from '../../dist/src/dictionary/fixed-terms.js';
import { HTTPS, ONE_PART, pairedCode, TRAILING_SLASH, unpairCode } from '../../dist/src/dictionary/iri-code.js';
import { SPLIT_STRATEGIES } from '../../dist/src/dictionary/iri-split.js';
import { iri, languageLiteral, literal, tripleTerm } from '../../dist/src/rdf/term.js';
import { seededRandom } from '../support/random.js';
import { TestStore } from '../support/store.js';

const INTEGER = 'http://www.w3.org/2001/XMLSchema#integer';
const AWKWARD = [
  ...['http://a', 'https://a', 'http://a/', 'http://a//', 'http://a//b//c', 'http://a/b#', 'http://a/b#c/d', 'http://'],
  ...['http:///', 'http:a', 'httpx://a/b', 'HTTP://a/b', 'https://_a/b', 'urn:isbn:0', 'urn:', 'mailto:a@b', 'a:/'],
  ...['http://a/😀/é', 'http://a/b c', 'http://www.w3.org/1999/02/22-rdf-syntax-ns#_1'],
]
  .map(iri)
  .concat(['', '\0', '😀', '"', '"@en', 'x'.repeat(70_000)].map((text) => literal(text)))
  .concat([literal('1', INTEGER), literal('01', INTEGER), literal('1'), '_:a', '_:b'])
  .concat([languageLiteral('a', 'en-GB'), languageLiteral('A', 'en-GB'), languageLiteral('a', 'ar', 'rtl')])
  .concat([tripleTerm('<a:s>', '<a:p>', tripleTerm('_:a', '<a:p>', '"o"@en'))]);

describe('the dictionary', () => {
  it.each(SPLIT_STRATEGIES)('gives back every term exactly when it splits by %s', async (split) => {
    const random = seededRandom(5);
    const pieces = ['/', '/', '#', ':', 'a', 'b', '_', 'http://'];
    const generated = Array.from({ length: 3000 }, () =>
      iri(
        random.pick(['http://', 'https://', 'x:']) +
          Array.from({ length: random.int(7) }, () => random.pick(pieces)).join(''),
      ),
    );
    const terms = [...new Set([...AWKWARD, ...generated])];
    const { store, folder } = new TestStore();
    const ids = [];
    while (ids.length < terms.length) {
      await store.write(() => {
        store.dictionary.split = split;
        ids.push(...store.dictionary.addTerms(terms.slice(ids.length, ids.length + 1 + random.int(400))));
      });
    }
    const { store: other } = new TestStore(folder, { cacheBytes: 50_000 });
    await other.read(() => {
      expect(ids.map((id) => other.dictionary.termOf(id))).toEqual(terms);
      expect(terms.map((term) => other.dictionary.idOf(term))).toEqual(ids);
      expect(other.dictionary.idOf('<http://absent>')).toBe(0);
    });
  });

  it('shares the parts of IRIs', async () => {
    const { store } = new TestStore();
    const terms = [...'abcdefghij'].flatMap((host) => [...'0123456789'].map((name) => `<http://${host}/${name}>`));
    await store.write(() => store.dictionary.addTerms(terms));
    expect(store.dictionary.parts.size - FIXED_TERMS.length).toBe(20);
  });

  it('takes language tags that differ in case as one term, spelled as it first came', async () => {
    const store = await TestStore.with(':a :p "x"@en-GB, "x"@EN-gb, "X"@en-gb .');
    expect(await store.rows('SELECT ?o { ?s :p ?o, "x"@en-gb }')).toEqual(['"X"@en-gb', '"x"@en-GB']);
  });

  it('gives the RDF and RDFS vocabularies the same ids and codes in every store', async () => {
    const { store } = await TestStore.with(':a :p :b .');
    await store.read(() => {
      expect(store.dictionary.termOf(RDF_TYPE_ID)).toBe('<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>');
      expect(store.dictionary.idOf('<http://www.w3.org/2000/01/rdf-schema#label>')).toBe(36);
      const [type] = store.dictionary.iriParts();
      expect(pairedCode(type)).toBe(9n);
    });
  });

  it.each([
    ['last-slash', (i) => `http://example.org/a/long/shared/path/${i}`],
    ['host', (i) => `http://host${i % 40}.org/section${Math.floor(i / 40)}/${Math.floor(i / 40)}`],
    ['first-segment', (i) => `http://example.org/section${i % 40}/page${Math.floor(i / 40)}/${Math.floor(i / 40)}`],
  ])('chooses %s where that is smallest', async (split, iriOf) => {
    const store = await TestStore.with(Array.from({ length: 1600 }, (_, i) => `<${iriOf(i)}> a 1 .`).join('\n'));
    expect(store.store.dictionary.split).toBe(split);
  });
});

describe('the paired code', () => {
  it("is 880 for the paper's example", () => {
    expect(pairedCode({ head: 10, tail: 7, flags: 0 })).toBe(880n);
  });

  it('fits a signed 64-bit integer, and comes apart again', () => {
    const largest = 2 ** 30 - 1;
    expect(pairedCode({ head: largest, tail: largest, flags: HTTPS | TRAILING_SLASH })).toBe(2n ** 63n - 2n);
    const random = seededRandom(1);
    for (let i = 0; i < 500; i++) {
      const flags = random.int(8);
      const parts = { head: random.int(largest), tail: flags & ONE_PART ? 0 : random.int(largest), flags };
      expect(unpairCode(pairedCode(parts))).toEqual(parts);
    }
  });
});
