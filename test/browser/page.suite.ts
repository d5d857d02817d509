import { readFileSync } from 'node:fs';
import { beforeAll, describe, expect, it } from 'vitest';
import { NUMBERS, poolWith, serve } from '../support/server.js';
import { PREFIXES } from '../support/store.js';
import { visit } from './browser.js';

const example = (name) => readFileSync(new URL(`../../examples/${name}`, import.meta.url), 'utf8');
const EX = 'PREFIX : <http://example.org/>\n';
const file = (name, text) => ({ name, mimeType: 'application/octet-stream', buffer: Buffer.from(text) });

async function sample() {
  const server = await serve(await poolWith(example('solar-system.ttl')));
  await server.update(example('moons.rq'));
  return server;
}

let server;
beforeAll(async () => {
  server = await sample();
});

describe('the editor', () => {
  it('answers each form of query, and a GET', async () => {
    const { page, run, type, rows, textOf } = await visit(server.url);
    await type(`${EX}GET moons(:Mars)`);
    await page.keyboard.press('Control+Enter');
    await expect.poll(rows).toEqual([
      ['Phobos@en', '11', '1877'],
      ['Deimos@en', '6', '1877'],
    ]);
    await run(`${EX}SELECT ?x ?none { :Moon :orbits ?x }`);
    expect(await rows()).toEqual([[':Earth', '']]);
    await run(`${EX}ASK { :Moon :orbits :Mars }`);
    await textOf('.verdict').toBe('false');
    await run(`${EX}CONSTRUCT { ?s :says "a \\" . b"@en, <<( ?s :p "c d" )>> } { ?s :orbits :Earth }`);
    expect((await rows()).sort()).toEqual([
      [':Moon', ':says', '<<( :Moon :p c d )>>'],
      [':Moon', ':says', 'a " . b@en'],
    ]);
  });

  it('takes the words of SPARQLP for keywords, and marks where the server found a fault', async () => {
    const { type, run, textOf, expectRefusal } = await visit(server.url);
    await type('DEFINE OR REPLACE address(?a) AS SELECT * { ?a ?p ?o }');
    await textOf('.cm-keyword').toBe('DEFINE OR REPLACE\nAS\nSELECT');
    await textOf('.cm-def').toBe('address');
    expectRefusal(400);
    await run('SELECT *\n{ ?s ?p ?o LIMIT }');
    await textOf('.problem').toContain('line 2');
    await textOf('.fault').toBe('LIMIT');
  });

  it("completes the store's properties, classes and indexes, and declares the prefix", async () => {
    const { page, type, textOf, editorText } = await visit(server.url);
    const complete = async (text, offered) => {
      await type(text);
      await page.keyboard.press('Control+Space');
      await textOf('.CodeMirror-hint span').toBe(offered);
      await page.keyboard.press('Enter');
      return editorText();
    };
    expect(await complete('ASK { ?s radi', 'example:radiusKm')).toBe(
      'PREFIX example: <http://example.org/>\nASK { ?s example:radiusKm',
    );
    expect(await complete(`${EX}DEFINE f(?s) AS SELECT { ?s a :Sat`, ':Satellite')).toMatch(/ a :Satellite$/);
    expect(await complete('GET m', 'moons')).toBe('GET moons');
    expect(await complete('SELECT ?planet { ?pl', '?planet')).toBe('SELECT ?planet { ?planet');
  });

  it.each([
    ['the default graph', () => sample()],
    ['a named graph', async () => serve(await poolWith(':g { :a a :Person ; :knows :b . :b :knows :c ; :age 3 }'))],
  ])('offers examples that work on data in %s', async (_, start) => {
    const { page, run, rows, type, editorText, textOf, settled } = await visit((await start()).url);
    await settled();
    const examples = await page.locator('aside button').allInnerTexts();
    expect(examples.length).toBeGreaterThan(4);
    const runExample = async (name) => {
      await type('#');
      await page.getByRole('button', { name }).first().click();
      await expect.poll(editorText).not.toBe('#');
      await run();
    };
    for (const name of examples.filter((it) => !it.startsWith('DEFINE'))) {
      await runExample(name);
      expect((await rows()).length, name).toBeGreaterThan(0);
    }
    await runExample('DEFINE');
    await textOf('.job .badge').toBe('done');
    await runExample('GET by_');
    expect((await rows()).length).toBeGreaterThan(0);
  });

  it('offers examples once an empty store has data', async () => {
    const { run, textOf } = await visit((await serve(await poolWith())).url);
    await textOf('aside').toContain('The store is empty');
    await run(`${EX}INSERT DATA { :a a :Thing ; :n 1 }`);
    await textOf('aside').toContain('List Thing');
  });

  it('keeps its text over a reload, and lets Tab leave', async () => {
    const { page, type, editorText, textOf } = await visit(server.url);
    await type('ASK {}');
    await page.keyboard.press('Tab');
    await textOf(':focus').toBe('Run');
    await page.reload();
    expect(await editorText()).toBe('ASK {}');
  });

  it('shows the plan as a tree', async () => {
    const { run, textOf } = await visit(server.url);
    await run(`${EX}SELECT * { { ?s :orbits :Mars } UNION { ?s :distanceAu ?d } }`, 'Explain');
    await textOf('.summary').toContain('10 rows');
    await textOf('.plan ol ol code').toBe('?s :orbits :Mars\n?s :distanceAu ?d');
    await run(`${EX}SELECT * { { GET moons(:Mars) } }`, 'Explain');
    await textOf('.work').toContain('Reads the index moons');
    await run(`${EX}GET moons(:Mars)`, 'Explain');
    await textOf('.plan code').toBe('moons(:Mars)');
  });

  it('pages through the start of a huge result, and says that it is cut', async () => {
    const { run, press, rows, textOf } = await visit((await serve(await poolWith(NUMBERS))).url);
    await run('SELECT * { ?a ?p ?x . ?b ?p ?y . ?c ?p ?z . ?d ?p ?v }');
    await textOf('.summary').toMatch(/^The first 10,000 rows .* There are more/);
    await run('SELECT ?n { ?s ?p ?n } ORDER BY ?n');
    await textOf('.summary').toMatch(/^200 rows/);
    await press('Next');
    expect(await rows()).toEqual(Array.from({ length: 100 }, (_, n) => [`${100 + n}`]));
  });
});

describe('indexes and jobs', () => {
  it('calls an index through its form, sees an update in it, and drops it', async () => {
    const { page, open, press, run, rows, textOf } = await visit((await sample()).url);
    await run(`${EX}DELETE WHERE { :Deimos :orbits ?planet }`);
    await textOf('.summary').toBe('Inserted 0 quads and deleted 1');
    await open('Indexes');
    await textOf('.index .badge').toBe('current');
    await page.getByLabel('?planet').fill(':Mars');
    await page.keyboard.press('Enter');
    await expect.poll(rows).toEqual([['Phobos@en', '11', '1877']]);
    await press('Drop');
    await textOf('main').toContain('There is no index yet');
  });

  it('defines a suggested index with one click', async () => {
    const own = await sample();
    for (const planet of Array(10).fill(['Mars', 'Earth', 'Venus']).flat()) {
      await own.query(`SELECT ?d ?y { <http://example.org/${planet}> ?d ?y }`);
    }
    const { page, press, textOf } = await visit(`${own.url}/#indexes`);
    await textOf('.suggestion').toContain('30 queries');
    await press('Define');
    await textOf('.index .badge').toBe('current\ncurrent');
    await expect.poll(() => page.locator('.suggestion').count()).toBe(0);
  });

  it('shows the progress of a build, and cancels it', async () => {
    const own = await serve(await poolWith(NUMBERS));
    const { page, run, open, press, textOf } = await visit(own.url);
    await run(
      `DEFINE slow(?a) AS SELECT ?b { ?a ?p ?x . ?b ?p ?y . ?c ?p ?z . ?d ?p ?v . ?e ?p ?w FILTER(?x + ?y + ?z + ?v + ?w < 0) }`,
    );
    await open('Jobs');
    await page.getByRole('heading', { name: 'Jobs' }).waitFor();
    await textOf('.job .badge').toBe('running');
    await page.getByRole('progressbar').waitFor();
    await press('Cancel');
    await textOf('.job .badge').toBe('cancelled');
    expect((await own.send('GET', '/patterns')).json.patterns).toEqual([]);
  });
});

describe('the schema', () => {
  const fills = (page, within = '.node') =>
    page.locator(`${within} circle`).evaluateAll((all) => all.map((it) => it.getAttribute('fill')));

  it.each([
    ['typed', (name) => `a :${name} ;`],
    ['untyped', () => ''],
  ])('colours the types of %s data by their partition', async (_, typed) => {
    const entities = (name, count, link) =>
      Array.from({ length: count }, (_, n) => `:${name}${n} ${typed(name)} :${name}A ${n} ; :${name}B 1 ; ${link}.`);
    const pool = await poolWith(
      [
        ...entities('Book', 40, ':by :Author0, :Author1'),
        ...entities('Author', 2, ''),
        ...entities('Star', 30, ':in :Galaxy0, :Galaxy1, :Galaxy2'),
        ...entities('Galaxy', 3, ''),
      ].join('\n'),
    );
    await pool.run('partition', { strategy: 'dap', partitions: 2 });
    const { page, textOf } = await visit(`${(await serve(pool)).url}/#schema`);
    await textOf('.legend').toMatch(/^Partition 0.*\nPartition 1.*$/);
    // Source selection knows by other means where the subjects of each property are.
    const legend = await fills(page, '.legend');
    const expected = [];
    for (const name of ['Book', 'Star', 'Galaxy', 'Author']) {
      const { steps } = await pool.run('explain', { text: `${PREFIXES}SELECT * { ?s :${name}A ?o }` });
      expected.push(legend[steps[0].partitions[0]]);
    }
    expect(new Set(expected).size).toBe(2);
    expect(await fills(page)).toEqual(expected);
    expect((await page.locator('.edge text').allTextContents()).sort()).toEqual(['by', 'in']);
    await page.locator('.node').nth(1).focus();
    await textOf('.details').toMatch(/30 entities[\s\S]*\(partition \d\)[\s\S]*StarA/);
  });

  it('gives a type a slice for each partition that holds some of it, and for what came later', async () => {
    const pool = await poolWith(NUMBERS);
    await pool.run('partition', { strategy: 'hash', partitions: 3 });
    await pool.run('update', { text: `${PREFIXES}INSERT DATA { :late :n 1 }` });
    const { page, textOf } = await visit(`${(await serve(pool)).url}/#schema`);
    await textOf('.legend').toMatch(/Partition 2.*\nAdded since partitioning$/);
    await textOf('.details').toContain('201 entities (partitions 0, 1, 2)');
    const slices = await page.locator('.node [fill]').evaluateAll((all) => all.map((it) => it.getAttribute('fill')));
    expect(slices.sort()).toEqual((await fills(page, '.legend')).sort());
  });

  it('draws only the largest of very many types', async () => {
    const data = Array.from({ length: 300 }, (_, n) => `:s${n} :p${n} :s${(n + 1) % 300} ; :q${n} 1 .`).join('\n');
    const { page, textOf } = await visit(`${(await serve(await poolWith(data))).url}/#schema`);
    await textOf('main').toContain('the 60 largest of 300 types');
    expect(await fills(page)).toHaveLength(60);
  });
});

describe('upload', () => {
  it('names the place of an error and loads nothing, then loads good files', async () => {
    const { page, open, press, run, rows, textOf, expectRefusal } = await visit((await serve(await poolWith())).url);
    await textOf('aside').toContain('The store is empty');
    await open('Upload');
    const good = file('good.ttl', `${EX}:a a :Thing ; :n 1 .`);
    expectRefusal(400);
    await page
      .getByLabel('Files')
      .setInputFiles([file('other.nt', '<urn:a> <urn:b> "c" .'), file('bad.ttl', `${EX}:a :b .`)]);
    await press('Upload');
    await textOf('.problem').toMatch(/bad\.ttl.*2/);
    await page.getByLabel('Files').setInputFiles(good);
    await press('Upload');
    await textOf('.summary').toContain('Added 2 new quads');
    await page.getByLabel('Graph IRI').fill('urn:g');
    await press('Upload');
    await open('Query');
    await textOf('aside').toContain('List Thing');
    await expect
      .poll(() =>
        run('SELECT ?g (COUNT(*) AS ?n) { { ?s ?p ?o } UNION { GRAPH ?g { ?s ?p ?o } } } GROUP BY ?g ORDER BY ?g').then(
          rows,
        ),
      )
      .toEqual([
        ['', '2'],
        ['urn:g', '2'],
      ]);
  });
});
