import { describe, expect, it } from 'vitest';
import { PREFIXES, TestStore } from '../support/store.js';

const dumped = async (store) => (await store.text('dump')).split('\n').filter(Boolean).sort();
const inPieces = (text) => ({ input: () => text.match(/.{1,20000}/gs).map((piece) => Buffer.from(piece)) });
const LINES = Array.from(
  { length: 20_000 },
  (_, i) => `<a:s${i % 7001}> <a:p${i % 5}> "${i}"${i % 3 ? '' : ` <a:g${i % 4}>`} .`,
);

describe('a load', () => {
  it('gives the same store in one chunk as in many', async () => {
    for (const memoryBytes of [undefined, 300_000]) {
      const store = new TestStore();
      const report = await store.run('load', { paths: ['-'], memoryBytes }, inPieces([...LINES, LINES[0]].join('\n')));
      expect(report).toMatchObject({ read: LINES.length + 1, added: LINES.length });
      expect(await dumped(store)).toEqual(LINES.toSorted());
    }
  });

  it('leaves nothing behind when it fails, even after chunks were written', async () => {
    const store = await TestStore.with(':a :p 1 .');
    const before = await dumped(store);
    const failing = store.run(
      'load',
      { paths: ['-'], memoryBytes: 300_000 },
      inPieces(`${LINES.join('\n')}\n<a:s> <a:p> .\n`),
    );
    await expect(failing).rejects.toThrow(/standard input, line 20001/);
    expect(await dumped(store)).toEqual(before);
    expect(await dumped(new TestStore(store.folder))).toEqual(before);
  });

  it('keeps the blank nodes of two documents apart', async () => {
    const store = await TestStore.with('_:x :p 1 . _:x :p 2 .');
    await store.load(`${PREFIXES} _:x :p 3 .`);
    expect(await store.rows('SELECT (COUNT(*) AS ?n) { ?s :p ?o } GROUP BY ?s')).toEqual(['1', '2']);
  });

  it('puts only the triples of the default graph in the given graph', async () => {
    const store = new TestStore();
    await store.load(`${PREFIXES} :a :p 1 . :h { :a :p 2 }`, { graph: '<http://example.org/g>' });
    expect(await store.rows('SELECT ?g ?o { { ?s ?p ?o } UNION { GRAPH ?g { ?s ?p ?o } } }')).toEqual([':g 1', ':h 2']);
  });
});
