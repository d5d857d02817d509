import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { beforeAll, describe, expect, it } from 'vitest';
import { PREFIXES, TestStore } from '../support/store.js';
import { expectSameAnswer, expectSameIndex, expectSameValues, fileWith, linesOf, warehouseAt } from './warehouses.js';

const { raw } = String;
const XSD = 'http://www.w3.org/2001/XMLSchema#';
const [S, P] = ['<http://example.org/s>', '<http://example.org/p>'];
const ALL_QUADS = 'SELECT * { { ?s ?p ?o } UNION { GRAPH ?g { ?s ?p ?o } } }';

const IRIS = [
  ...['http://example.org/', 'https://example.org/a/', 'http://example.org/a//', 'http://example.org', 'http://'],
  ...['http:///', 'http://_x/y', 'HTTP://example.org/s', 'urn:isbn:1', 'mailto:a@b', 'x:', 'http://example.org/a#'],
  ...['http://example.org/_:b1_a', 'http://example.org/é/😀', raw`http://example.org/\u00E9/\U0001F600`],
  ...[raw`http://example.org/\u0041`, 'http://example.org/a\u007f', "http://example.org/';--", 'file:///a/b/'],
  ...['https://www.w3.org/1999/02/22-rdf-syntax-ns#type', 'http://example.org/a\u2028/b'],
].map((iri) => `<${iri}>`);
const LITERALS = [
  ...['""', '"123"', `"'; DROP TABLE t; -- :p0 \${x}"`, raw`"a\tb\n\"c\" \\u00e9 \\"`, '"raw\ttab"', raw`"\'"`],
  ...[
    raw`"\u00e9\u4E2D\U0001F600"`,
    '"é中😀"',
    raw`"\u0041\u0022\u000A\u0000\u007F"`,
    raw`"\uD83D\uDE00 \uFEFF\uFFFF"`,
  ],
  ...[
    '"line\u2028\u0085"',
    '"\ufffd"',
    '"Mond"@DE',
    '"Mond"@de',
    '"Mond"@de-CH--ltr',
    '"a@b"',
    `"x"^^<${XSD}string>`,
    '"x"',
  ],
  ...[`"01"^^<${XSD}integer>`, `"1"^^<${XSD}integer>`, `"${'long \\" '.repeat(30_000)}"`, '"x" ^^ <urn:type>'],
  ...[`<<( _:a ${P} "o"@EN )>>`, `<<(${S}${P}<<( ${S} ${P} _:b )>>)>>`],
];
const AWKWARD = [
  ...[...IRIS, ...LITERALS].map((object) => `${S} ${P} ${object} .\n`),
  ...IRIS.map((iri) => `${iri} <http://example.org/q> _:a ${iri} .\r\n`),
  `# a comment\n\n_:a ${P} _:a.b.\r_:_under\t${P}\t_:é _:g . # more\n${S}${P}"tight".\n\ufeff${S} ${P} "marked" .\nVERSION "1.2"\n`,
  `_:a <http://example.org/name> "last, with no line end" .`,
].join('');

const BAD_LINES = [
  `${S} ${P} .`,
  `<relative> ${P} "o" .`,
  raw`${S} ${P} "\x" .`,
  raw`${S} ${P} "\uD800" .`,
  `${S} ${P} "o"@toolongatag .`,
  `${S} ${P} "o"^^<http://www.w3.org/1999/02/22-rdf-syntax-ns#langString> .`,
  `"s" ${P} "o" .`,
  `${S} ${P} <http://example.org/a b> .`,
];
const FLAWED = Buffer.concat([
  Buffer.from(`_:a ${P} "good" .\n\n${BAD_LINES.join('\n')}\n`),
  Buffer.from(`${S} ${P} "caf\xe9" .\n${S} ${P} "good too" .\n`, 'latin1'),
]);

describe('a load into a warehouse', () => {
  const [warehouse, embedded] = [warehouseAt(), new TestStore()];
  const { folder } = warehouse.settings.warehouse;
  const paths = [
    fileWith('_awkward [1].nq', AWKWARD),
    fileWith('flawed.nt', gzipSync(FLAWED)),
    fileWith('wide.nt', Buffer.from(`\ufeff_:a ${P} "UTF-16" .\n`, 'utf16le')),
    fileWith('windows.nt', `\ufeff_:a ${P} "marked, with CRLF" .\r\n\r\n`),
    fileWith('members.nt.gz', Buffer.concat(['one', 'two'].map((word) => gzipSync(`_:a ${P} "${word}" .\n`)))),
    fileWith('empty.nt', ''),
  ];
  const loads = [];
  beforeAll(async () => {
    for (const store of [warehouse, embedded]) {
      const warnings = [];
      const progress = ({ warning }) => warning && warnings.push(warning);
      const { read, added, skipped } = await store.run('load', { paths, lenient: true }, { progress });
      loads.push({ read, added, skipped, warnings });
    }
  });

  it('reads every term as the embedded loader does', async () => {
    expect(await expectSameAnswer(warehouse, embedded, ALL_QUADS)).toBe(loads[1].added + 1);
  });

  it('reports the same bad lines, by file and line', () => {
    expect(loads[0]).toEqual(loads[1]);
    expect(loads[0].skipped).toBe(BAD_LINES.length + 1);
    expect(loads[0].warnings[0]).toContain('flawed.nt, line 3: ');
  });

  it('finds each term that a query names, and keeps its text out of the SQL', async () => {
    const constants = [...IRIS.filter((iri) => !iri.includes('\\')), ...LITERALS.slice(0, 3), '"é中😀"', '"123"'];
    const text = `SELECT * { VALUES ?o { ${constants.join(' ')} } ?s :p ?o }`;
    expect(await expectSameAnswer(warehouse, embedded, text)).toBeGreaterThan(constants.length);
    expect(await expectSameAnswer(warehouse, embedded, 'SELECT * { ?s :p "Mond"@dE }')).toBe(2);
    expect(await linesOf(warehouse, 'SELECT ?s { VALUES ?o { "Mond"@dE } ?s :p ?o }')).toEqual([S, '?s']);
    const { rows, spark } = await warehouse.run('explain', { text: `SELECT * { ?s ?p ${LITERALS[2]} }` });
    expect(rows).toBe(1);
    expect(spark[0].sql).not.toContain('DROP');
    expect(Object.values(spark[0].parameters)).toEqual([LITERALS[2]]);
  });

  it('fails whole on a bad line, a damaged file or another syntax', async () => {
    const load = (path) => warehouse.run('load', { paths: [path] });
    await expect(load(paths[1])).rejects.toMatchObject({ code: 'bad-data', place: { file: paths[1], line: 3 } });
    const lines = Array.from({ length: 100_000 }, (_, n) => `${S} ${P} "${n}" .\n`).join('');
    const cut = fileWith('cut.nt.gz', gzipSync(lines).subarray(0, -5000));
    await expect(load(cut)).rejects.toMatchObject({ code: 'bad-data', place: { file: cut } });
    await expect(load(fileWith('a.ttl', ''))).rejects.toThrow(/reads N-Triples and N-Quads/);
    const turtle = `${S} ${P} "a whole statement" .\n${PREFIXES} :s :p :o .`;
    await expect(warehouse.load(turtle, { lenient: true })).rejects.toThrow(/load Turtle into a store/);
    expect(readdirSync(join(folder, 'versions'))).toEqual(['1']);
    expect(readdirSync(join(folder, 'staging'))).toEqual([]);
  });

  it('adds to the data as a new version, and rebuilds just the indexes that it affects', async () => {
    const keys = 'SELECT DISTINCT ?o { ?s :p ?o FILTER(!isTRIPLE(?o) && !REGEX(STR(?o), "[\\u007F\\uFFFF]")) }';
    await expectSameIndex(warehouse, embedded, 'DEFINE subjects(?o) AS SELECT ?s { ?s :p ?o }', keys);
    await expectSameIndex(warehouse, embedded, 'DEFINE names() AS SELECT * { ?s :name ?name }');
    const other = warehouseAt(folder);
    await other.run('define', { text: `${PREFIXES} DEFINE subjects(?o) AS SELECT ?s { ?s :p ?o }` });
    const before = await warehouse.run('indexes');

    const more = `${S} ${P} "x" .\n_:a ${P} "Mond"@De .\n<http://example.org/new/s> ${P} <urn:isbn:1> .\n`;
    const reports = [await warehouse.load(more, { split: 'host' }), await embedded.load(more)];
    expect(reports).toMatchObject([{ added: 2 }, { added: 2 }]);
    expect(JSON.parse(readFileSync(join(folder, 'versions', '2', 'manifest.json'), 'utf8')).quads).toBe(
      loads[1].added + 2,
    );
    await expectSameAnswer(warehouse, embedded, ALL_QUADS);

    const after = await warehouse.run('indexes');
    expect(after.map(({ name, state, builtAt }, at) => [name, state, builtAt === before[at].builtAt])).toEqual([
      ['names', 'current', true],
      ['subjects', 'current', false],
    ]);
    await expectSameValues(warehouse, embedded, 'subjects', keys);
    // Another catalog learns of the load, and answers by the query until it has rebuilt.
    expect(await other.run('indexes')).toMatchObject([{ state: 'outdated' }]);
    expect(await linesOf(other, 'GET subjects(<urn:isbn:1>)', 'get')).toHaveLength(3);
  });
});
