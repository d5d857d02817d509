import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { runCommand } from '../../dist/src/commands/commands.js';
import { localTask } from '../../dist/src/commands/local-task.js';
import { Budget } from '../../dist/src/execute/budget.js';
import { asNQuads, randomQuads } from '../execute/generate.js';
import { CLI, cli } from '../support/cli.js';
import { seededRandom } from '../support/random.js';
import { PREFIXES } from '../support/store.js';
import { IndexedStore, numbered } from './support.js';

const DATA = numbered(30_000, (n) => `:s${n} :in :t${n % 12_000} ; :n ${n} .`);
const OLD = 'DEFINE f(?t) AS SELECT ?s { ?s :in ?t }';
const NEW = 'DEFINE OR REPLACE f(?t) AS SELECT ?n { ?s :in ?t ; :n ?n } ORDER BY DESC(?n)';
const notesOf = ({ stages }) => stages.flatMap(({ name, notes }) => (name === 'selectivity' ? [] : notes)).join('; ');

/** Calls `act` once, when the build has stored its first batch and is about to store the second. */
function midway(act) {
  let batches = 0;
  return { progress: ({ stage }) => stage === 'loading' && ++batches === 2 && act() };
}

/** In another process, while this thread waits. */
function elsewhere(store, text) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [
    CLI,
    'query',
    '--store',
    store.folder,
    '--format',
    'csv',
    PREFIXES + text,
  ]);
  expect(status, `${stderr}`).toBe(0);
  return `${stdout}`;
}

describe('a build', () => {
  it('reports its stages, with the exact count of each triple pattern', async () => {
    const store = await IndexedStore.with(':a :p :a, :b . :b :p :c ; :q 1 . :g { :a :p :b }');
    const { stages } = await store.define('DEFINE f(?k) AS SELECT * { ?k :p ?x . ?k :p ?k . GRAPH ?g { ?k ?p :b } }');
    expect(stages.map(({ name, rows }) => `${name} ${rows}`)).toEqual([
      'selectivity 5',
      'joining 2',
      'grouping 2',
      'loading 2',
      'switching 0',
    ]);
    expect(stages[0].notes.map((note) => note.split(': ')[1])).toEqual(['3', '1', '1']);
  });

  it('lets the old version serve, and takes in what another process writes meanwhile', async () => {
    const store = await IndexedStore.with(DATA);
    await store.define(OLD);
    const { stages } = await store.define(
      NEW,
      midway(() => {
        elsewhere(
          store,
          'INSERT DATA { :x :in :t1, :fresh ; :n -1 } ; DELETE DATA { :s11999 :n 11999 . :s23999 :n 23999 }',
        );
        expect(elsewhere(store, 'GET f(:fresh)')).toBe('s\r\nhttp://example.org/x\r\n');
      }),
    );
    expect(stages.at(-1)).toMatchObject({ name: 'switching', rows: 3 });
    expect(await store.listing('f')).toMatchObject({ state: 'current', keys: 12_000, rows: 30_000 });
    expect([await store.get('f(:t1)'), await store.get('f(:fresh)'), await store.get('f(:t11999)')]).toEqual([
      ['24001', '12001', '1', '-1'],
      ['-1'],
      [],
    ]);
    expect(store.tableSizes()).toMatchObject({ 0: 1, 3: 0 });
  });

  it('ends out of date when a write meanwhile has no keys, and fails when its name is undefined', async () => {
    const store = await IndexedStore.with(DATA);
    await expect(
      store.define(
        NEW,
        midway(() => elsewhere(store, 'UNDEFINE f')),
      ),
    ).rejects.toThrow('f was undefined while');
    expect(store.tableSizes()).toEqual([0, 0, 0, 0]);
    await store.define(
      NEW,
      midway(() => elsewhere(store, 'CLEAR DEFAULT')),
    );
    expect([store.index('f').state, await store.get('f(:t1)')]).toEqual(['outdated', []]);
  });

  it('leaves the old version and no debris when it is cancelled, too large or killed', async () => {
    const store = await IndexedStore.with(DATA);
    await store.define(OLD);
    const before = store.tableSizes();
    const expectUntouched = async () => {
      expect(store.tableSizes()).toEqual(before);
      expect(await store.sorted('f(:t11999)')).toEqual([':s11999', ':s23999']);
    };

    const cancelled = new Int32Array(1);
    const task = {
      ...localTask(
        store.store,
        midway(() => cancelled.fill(1)),
      ),
      budget: new Budget({ cancelled }),
    };
    await expect(runCommand('define', { text: PREFIXES + NEW }, task)).rejects.toMatchObject({ code: 'cancelled' });
    await expectUntouched();

    await expect(store.define(NEW, { settings: { maxIndexBytes: 400_000 } })).rejects.toThrow('--max-index-size');
    await expectUntouched();

    const from = (file) => new URL(`../../dist/src/${file}.js`, import.meta.url);
    const script = `
      import { runCommand } from '${from('commands/commands')}';
      import { localTask } from '${from('commands/local-task')}';
      import { Store } from '${from('store/store')}';
      const task = localTask(new Store(process.argv[1]), (${midway})(() => process.kill(process.pid, 'SIGKILL')));
      await runCommand('define', { text: process.argv[2] }, task);`;
    const { signal } = spawnSync(process.execPath, [
      '--input-type=module',
      '-e',
      script,
      store.folder,
      PREFIXES + NEW.replace('f(', 'g('),
    ]);
    expect([signal, store.tableSizes()[0]]).toEqual(['SIGKILL', 2]);
    expect(await store.listing('g')).toBeUndefined();
    await store.run('sweep');
    await expectUntouched();
  });

  it('is done once when two connections ask for it', async () => {
    const store = await IndexedStore.with(DATA);
    const reports = await Promise.all([store.define(OLD), new IndexedStore(store.folder).define(OLD)]);
    expect(reports.map(({ outcome }) => outcome).sort()).toEqual(['defined', 'unchanged']);
  });

  it.each([
    ['SELECT ?n { ?s :in ?t ; :n ?n }', /^spilled \d+ bytes/],
    ['SELECT DISTINCT ?n { ?s :in ?t ; :n ?n } ORDER BY DESC(?n) LIMIT 2', /keys at a time/],
    ['SELECT (SUM(?n) AS ?sum) { ?s :in ?t ; :n ?n }', /keys at a time/],
  ])('stays within a small memory budget for %s', async (select, how) => {
    const store = await IndexedStore.with(DATA);
    expect(
      notesOf(await store.define(`DEFINE small(?t) AS ${select}`, { settings: { queryMemoryBytes: 900_000 } })),
    ).toMatch(how);
    await store.define(`DEFINE roomy(?t) AS ${select}`);
    const keys = Array.from({ length: 12_001 }, (_, n) => [`<http://example.org/t${n}>`]);
    const all = (name) => store.text('get', { many: { name, keys, offset: 0 }, format: 'csv' });
    expect((await all('small')) === (await all('roomy'))).toBe(true);
    expect((await store.listing('small')).keys).toBe(12_000);
    expect(readdirSync(store.folder).filter((file) => file.startsWith('spill'))).toEqual([]);
  });

  it('recycles the joins that it shares with an earlier one, until their data changes', async () => {
    const store = await IndexedStore.with(
      numbered(60, (n) => `:s${n} :in :t${n % 5} ; :n ${n} . :t${n % 5} :of :u${(n % 5) % 2} .`),
    );
    expect(notesOf(await store.define('DEFINE a(?u) AS SELECT ?s { ?s :in ?t . ?t :of ?u }'))).toBe('');
    await store.update('INSERT DATA { :s0 :n 1000 }');
    const total = (name) => `DEFINE ${name}(?z) AS SELECT (SUM(?n) AS ?sum) { ?y :of ?z . ?x :n ?n ; :in ?y }`;
    expect(notesOf(await store.define(total('b')))).toBe('recycled the join of 2 triple patterns: 60 rows');
    expect(notesOf(await store.define(total('c')))).toBe('recycled the join of 3 triple patterns: 61 rows');
    await store.update('INSERT DATA { :s0 :in :t1 }');
    expect(notesOf(await store.define(total('d')))).toBe('');
    for (const name of 'bcd') expect(await store.get(`${name}(:u1)`)).toEqual(['1708']);
  });

  it('gives the same index with recycling as without, for random joins', async () => {
    const random = seededRandom(5);
    const store = new IndexedStore();
    await store.load(asNQuads(randomQuads(random, 80)));
    const triples = ['?a :p ?b', '?b :q ?c', '?a :r ?d', '?c :p ?a', '?b ?e :a', 'GRAPH ?g { ?b :r ?d }'];
    const heads = ['?b', 'DISTINCT ?b', '(COUNT(*) AS ?n)', '(COUNT(DISTINCT ?c) AS ?n)', '(MAX(?d) AS ?n)'];
    const keys = [...'abcd'].map((name) => [`<http://example.org/${name}>`]);
    const all = async (name) =>
      (await store.text('get', { many: { name, keys, offset: 0 }, format: 'csv' })).split('\n').sort();
    let recycled = 0;
    for (let n = 0; n < 40; n++) {
      const body = triples.filter((_, position) => position === 0 || random.chance(0.5)).join(' . ');
      const rest = `(?a) AS SELECT ${random.pick(heads)} { ${body} ${random.pick(['', 'OPTIONAL { ?b :p ?x }'])} }`;
      if (notesOf(await store.define(`DEFINE warm${n}${rest}`))) recycled++;
      await new IndexedStore(store.folder).define(`DEFINE cold${n}${rest}`);
      expect(await all(`warm${n}`), rest).toEqual(await all(`cold${n}`));
    }
    expect(recycled).toBeGreaterThan(10);
  });
});

describe('the command line', () => {
  it('shows the stages, and lists the indexes', async () => {
    const { folder } = await IndexedStore.with(':a :in :x .');
    const defined = await cli(['query', '--store', folder, PREFIXES + OLD]);
    expect(defined.stderr).toMatch(
      /^selectivity +1 row .* ms\n.*\njoining.*\ngrouping.*\nloading.*\nswitching.*\nDefined f: 1 key and 1 row/,
    );
    expect((await cli(['patterns', '--store', folder])).stdout).toMatch(
      /^f\(\?t\) -> \?s\n {2}current; 1 key, 1 row, \d+ bytes; upkeep: incremental\n$/,
    );
    expect(await cli(['query', '--store', folder, 'GET g(1)'])).toMatchObject({
      status: 1,
      stderr: 'sparqlp: there is no index named g\n',
    });
  });
});
