import { describe, expect, test } from 'vitest';
import { parseRequest } from '../../grammar/parse.js';
import { mapTerms } from '../../src/algebra/substitute.js';
import { subpatterns } from '../../src/algebra/traverse.js';
import { RDF, XSD } from '../../src/rdf/vocabulary.js';

const parse = (text: string, options = {}) => parseRequest(`PREFIX : <e:> ${text}`, options);
const where = (body: string) => parse(`ASK { ${body} }`).pattern;
const term = (text: string) => where(`?s ?p ${text}`).triples[0].object;
const condition = (text: string) => where(`FILTER(${text})`).condition;

const triple = (text: string) => {
  const [subject, predicate, object] = text
    .split(' ')
    .map((it) => it.replace(/^:(.*)/, '<e:$1>').replace(/^rdf:(.*)/, `<${RDF}$1>`));
  return { subject, predicate, object };
};
const bgp = (...triples: string[]) => ({ type: 'bgp', triples: triples.map(triple) });
const typed = (lexical: string, type: string) => `"${lexical}"^^<${XSD}${type}>`;
const v = (variable: string) => ({ type: 'variable', variable });
const n = (lexical: string) => ({ type: 'term', term: typed(lexical, 'integer') });
const call = (name: string, ...operands: object[]) => ({ type: 'call', name, operands });
const filter = (input: object, test: object) => ({ type: 'filter', input, condition: test });
const extend = (input: object, variable: string, expression: object) => ({
  type: 'extend',
  input,
  variable,
  expression,
});
const join = (...inputs: object[]) => ({ type: 'join', inputs });
const link = (name: string) => ({ type: 'link', predicate: `<e:${name}>` });
const reifies = (subject: string, object: unknown) => ({ subject, predicate: `<${RDF}reifies>`, object });
const [P, Q] = [bgp('?s :p ?o'), bgp('?s :q ?x')];

describe('patterns', () => {
  test.each([
    [
      'FILTER(?a) ?s :p ?o FILTER(?b && ?c) { ?s :q ?x } {}',
      filter(bgp('?s :p ?o', '?s :q ?x'), call('&&', v('?a'), v('?b'), v('?c'))),
    ],
    ['?s :p ?o OPTIONAL { ?s :q ?x FILTER(?o) }', { type: 'leftJoin', left: P, right: Q, condition: v('?o') }],
    ['?s :p ?o OPTIONAL { { ?s :q ?x FILTER(?o) } }', { type: 'leftJoin', left: P, right: filter(Q, v('?o')) }],
    ['?s :p ?o BIND(1 AS ?x) ?s :q ?x', join(extend(P, '?x', n('1')), Q)],
    ['?s :p ?o MINUS { ?s :q ?x } BIND(1 AS ?x)', extend({ type: 'minus', left: P, right: Q }, '?x', n('1'))],
    ['?s :p ?o { BIND(1 AS ?o) }', join(P, extend(bgp(), '?o', n('1')))],
    ['{ ?s :p ?o } UNION { { ?s :q ?x } UNION {} }', { type: 'union', inputs: [P, Q, bgp()] }],
    ['GRAPH ?g {}', { type: 'graph', name: '?g', input: bgp() }],
    ['VALUES () { () ( ) }', { type: 'values', variables: [], rows: [[], []] }],
    ['VALUES ($a ?b) { (UNDEF :x) }', { type: 'values', variables: ['?a', '?b'], rows: [[null, '<e:x>']] }],
    ['_:a :p [] FILTER(?x) _:a :q [ :r ?x ]', filter(bgp('?.0 :p ?.1', '?.2 :r ?x', '?.0 :q ?.2'), v('?x'))],
    [
      '(?a ()) :p ?o',
      bgp('?.0 rdf:first ?a', '?.0 rdf:rest ?.1', '?.1 rdf:first rdf:nil', '?.1 rdf:rest rdf:nil', '?.0 :p ?o'),
    ],
    ['?s ^(:p/a) ?o', bgp('?o :p ?.0', '?.0 rdf:type ?s')],
    [
      '?s :p/:q+ ?o',
      join(bgp('?s :p ?.0'), {
        type: 'path',
        subject: '?.0',
        path: { type: 'oneOrMore', path: link('q') },
        object: '?o',
      }),
    ],
    ['?s !^:p ?o', { type: 'path', subject: '?o', path: { type: 'negated', predicates: ['<e:p>'] }, object: '?s' }],
  ])('%s', (body, expected) => expect(where(body)).toStrictEqual(expected));

  test('a negated set is split by direction', () => {
    expect(where('?s !(:p|^:q|:r) ?o').path.paths).toEqual([
      { type: 'negated', predicates: ['<e:p>', '<e:r>'] },
      { type: 'inverse', path: { type: 'negated', predicates: ['<e:q>'] } },
    ]);
    expect(where('?s !() ?o').path).toEqual({ type: 'negated', predicates: [] });
  });

  test('a reified triple is not asserted; an annotated one is', () => {
    expect(where('<< :a :b "x"@EN >> :p ?o').triples).toEqual([
      reifies('?.0', '<<( <e:a> <e:b> "x"@en )>>'),
      triple('?.0 :p ?o'),
    ]);
    const stated = triple('?s :p ?o');
    expect(where('?s :p ?o ~ :r {| :q ?x |} {| :q ?y |} ~').triples).toEqual([
      ...[stated, reifies('<e:r>', stated), triple(':r :q ?x')],
      ...[reifies('?.0', stated), triple('?.0 :q ?y'), reifies('?.1', stated)],
    ]);
  });
});

describe('terms and expressions', () => {
  test.each([
    ['+01', typed('+01', 'integer')],
    ['-.50', typed('-.50', 'decimal')],
    ['1.0E0', typed('1.0E0', 'double')],
    ['TRUE', typed('true', 'boolean')],
    ['"a"@en-GB--rtl', '"a"@en-GB--rtl'],
    [`"a"^^<${XSD}string>`, '"a"'],
    ["'''\\u005Cn\\U0001F47E'\"\n'''", '"\\\\n👾\'\\"\\n"'],
    [':a:b\\.%41\\~', '<e:a:b.%41~>'],
    ['<HTTP://a/./b/../\\u0063>', '<HTTP://a/./b/../c>'],
    ['( # none\r)', `<${RDF}nil>`],
  ])('%s', (text, expected) => expect(term(text)).toBe(expected));

  test.each([
    ['', 'http://a/b/c/d?q'],
    ['#f', 'http://a/b/c/d?q#f'],
    ['?', 'http://a/b/c/d?'],
    ['//h/../x', 'http://h/x'],
    ['/./x/.', 'http://a/x/'],
    ['..', 'http://a/b/'],
    ['../../../x', 'http://a/x'],
    ['x//../..y?/../z', 'http://a/b/c/x/..y?/../z'],
  ])('<%s> against a base', (reference, expected) => {
    expect(parse(`BASE <c/d?q#z> DESCRIBE <${reference}>`, { baseIri: 'http://a/b/' }).resources).toEqual([
      `<${expected}>`,
    ]);
  });

  test.each([
    ['?a -1 * 2 +3', call('+', call('-', v('?a'), call('*', n('1'), n('2'))), n('3'))],
    ['-?a - -1', call('-', call('uminus', v('?a')), n('-1'))],
    ['?a || (?b || ?c) || ?d && ?e', call('||', v('?a'), v('?b'), v('?c'), call('&&', v('?d'), v('?e')))],
    ['?a NOT\n# why\nIN (1)', call('notin', v('?a'), n('1'))],
    ['NOT\tEXISTS { ?s :p ?o }', call('!', { type: 'exists', pattern: P })],
    ['isURI(URI(:f()))', call('isiri', call('iri', call('<e:f>')))],
    ['<<( ?a ?b 1 )>>', call('triple', v('?a'), v('?b'), n('1'))],
  ])('%s', (text, expected) => expect(condition(text)).toStrictEqual(expected));

  test('IRI takes the base', () => {
    expect(parse('BASE <b:c> ASK { FILTER(IRI(?a)) }').pattern.condition).toEqual(
      call('iri', v('?a'), { type: 'term', term: '<b:c>' }),
    );
  });
});

describe('queries', () => {
  test('* is the in-scope variables in order of appearance', () => {
    const body = 'FILTER(?no) ?a ^:p [ ?b ?c ] MINUS { ?a ?no 1 } GRAPH ?g { SELECT ?d { ?d ?no 1 } } BIND(1 AS ?e)';
    const variables = ['?a', '?b', '?c', '?g', '?d', '?e', '?f'];
    expect(parse(`SELECT * { ${body} } VALUES ?f {}`).variables).toEqual(variables);
    expect(parse(`DESCRIBE * { ${body} } VALUES ?f {}`).resources).toEqual(variables);
  });

  test('modifiers stack in the order of the specification', () => {
    const query =
      parse(`SELECT DISTINCT ?k (COUNT(*) AS ?n) (?n + 1 AS ?m) FROM :g { ?s :p ?o } GROUP BY (STR(?s) AS ?k) LANG(?o)
      HAVING (COUNT(*) > ?o) ORDER BY DESC(?m) MAX(DISTINCT ?o) OFFSET 2 VALUES ?k {}`);
    const group = {
      type: 'group',
      input: extend(extend(P, '?k', call('str', v('?s'))), '?.0', call('lang', v('?o'))),
      keys: ['?k', '?.0'],
      aggregates: [
        { variable: '?.1', name: 'count', distinct: false },
        { variable: '?.2', name: 'sample', distinct: false, operand: v('?o') },
        { variable: '?.3', name: 'max', distinct: true, operand: v('?o') },
      ],
    };
    const joined = join(filter(group, call('>', v('?.1'), v('?.2'))), { type: 'values', variables: ['?k'], rows: [] });
    const keys = [
      { expression: v('?m'), descending: true },
      { expression: v('?.3'), descending: false },
    ];
    const order = {
      type: 'order',
      input: extend(extend(joined, '?n', v('?.1')), '?m', call('+', v('?n'), n('1'))),
      keys,
    };
    const variables = ['?k', '?n', '?m'];
    expect(query).toStrictEqual({
      type: 'select',
      variables,
      pattern: {
        type: 'slice',
        offset: 2,
        input: { type: 'distinct', input: { type: 'project', input: order, variables } },
      },
      dataset: { defaultGraphs: ['<e:g>'], namedGraphs: [] },
    });
  });

  test('an aggregate alone makes the one implicit group', () => {
    const aggregate = { variable: '?.0', name: 'group_concat', distinct: false, operand: v('?o'), separator: ' ' };
    expect(parse('ASK { ?s :p ?o } HAVING(GROUP_CONCAT(?o))').pattern).toEqual(
      filter({ type: 'group', input: P, keys: [], aggregates: [aggregate] }, v('?.0')),
    );
  });

  test('templates keep blank nodes, and invented labels avoid written ones', () => {
    expect(parse('CONSTRUCT { [] :p _:b0 } {}').template).toEqual([triple('_:b1 :p _:b0')]);
    expect(parse('CONSTRUCT WHERE { ?s :p _:x } LIMIT 0')).toStrictEqual({
      type: 'construct',
      template: [triple('?s :p _:x')],
      pattern: { type: 'slice', input: bgp('?s :p ?.0'), offset: 0, limit: 0 },
    });
  });
});

test('updates, each under the prologue so far', () => {
  const { operations } = parse(`DELETE WHERE { ?s :p ?o GRAPH ?g { ?s :q ?x } };
    WITH :w INSERT { _:n :p ?o } USING NAMED :u WHERE { ?s :p ?o };
    PREFIX : <f:> LOAD :a INTO GRAPH :b; MOVE SILENT DEFAULT TO :a; DROP NAMED; CREATE GRAPH :a;`);
  const using = { defaultGraphs: [], namedGraphs: ['<e:u>'] };
  expect(operations).toStrictEqual([
    {
      type: 'modify',
      delete: [triple('?s :p ?o'), { ...triple('?s :q ?x'), graph: '?g' }],
      insert: [],
      pattern: join(P, { type: 'graph', name: '?g', input: Q }),
    },
    { type: 'modify', delete: [], insert: [triple('_:n :p ?o')], pattern: P, with: '<e:w>', using },
    { type: 'load', source: '<f:a>', graph: '<f:b>', silent: false },
    { type: 'move', from: 'default', to: '<f:a>', silent: true },
    { type: 'drop', target: 'named', silent: false },
    { type: 'create', graph: '<f:a>', silent: false },
  ]);
  expect(parse('')).toEqual({ type: 'update', operations: [] });
});

describe('SPARQLP', () => {
  test.each(['count', 'address', 'a', 'get', 'or', 'replace', 'silent', 'silently', 'define', 'true', '_1', 'Select'])(
    '%s is a name',
    (name) => {
      const body = '() AS SELECT * {}';
      const texts = [`GET ${name}()`, `REFRESH ${name}`, `UNDEFINE ${name} #`, `UNDEFINE SILENT ${name}`];
      for (const text of [...texts, `DEFINE ${name}${body}`, `define or replace ${name} ${body}`]) {
        expect(parse(text).name).toBe(name);
      }
      expect([parse(texts[2]).silent, parse(texts[3]).silent]).toEqual([false, true]);
    },
  );

  test('keywords remain usable as prefixes', () => {
    expect(parse('PREFIX get: <g:> GET get:f(get:x)')).toMatchObject({ name: 'g:f', arguments: ['<g:x>'] });
  });

  test('the definitions of the SPARQLP paper', () => {
    const professors = parse(`DEFINE professorsOfCountry(?country) AS SELECT ?name ?email where { ?x a :professor.
      ?x :worksfor ?y. ?y :locatedin ?country. ?x :email ?email. ?x :name ?name. }`);
    expect(professors).toMatchObject({
      replace: false,
      parameters: ['?country'],
      query: { variables: ['?name', '?email'] },
    });
    const body = '{?X :type :Student . ?Y :type :Department . ?X :memberOf ?Y . ?Y :subOrganizationOf ?P . }';
    expect(parse(`DEFINE getStudentsOfUniversity(?P) AS SELECT ${body}`).query.variables).toEqual(['?X', '?Y']);
    expect(parse(`DEFINE getStudentsOfUniversity(?P) AS SELECT * ${body}`).query.variables).toEqual(['?X', '?Y', '?P']);
  });

  test.each(['', 'VALUES ?s { 1 }', 'GROUP BY ?s HAVING(?s) LIMIT 1'])(
    'the body is a node of the query, before %j',
    (rest) => {
      const { body, query } = parse(`DEFINE f(?o) AS SELECT ?s { ?s :p ?o; :q* ?x } ${rest}`);
      expect(body.inputs).toHaveLength(2);
      expect(subpatterns(query.pattern)).toContain(body);
    },
  );

  test('GET takes every constant', () => {
    expect(parse('GET <urn:f>(-1, false, _:x, <<( _:y :p "a" )>>) OFFSET 1 LIMIT 99999999999999999999')).toStrictEqual({
      type: 'get',
      name: 'urn:f',
      arguments: [typed('-1', 'integer'), typed('false', 'boolean'), '_:x', '<<( _:y <e:p> "a" )>>'],
      offset: 1,
      limit: Number.MAX_SAFE_INTEGER,
    });
  });

  test('GET stands where a subquery can, and * covers its columns', () => {
    const query = parse('SELECT * { ?s :p ?o { GET f(?o, :a) } }', { columnsOf: () => ['?s', '?c'] });
    expect(query.variables).toEqual(['?s', '?o', '?c']);
    expect(query.pattern.input).toStrictEqual(
      join(P, { type: 'get', name: 'f', arguments: ['?o', '<e:a>'], offset: 0 }),
    );
  });
});

test('mapTerms reaches every term and variable', () => {
  const text = `SELECT ?a (SUM(?a + :a) AS ?a1) { ?a :a <<( ?a :a ?a )>>; (:a|!:a)* :a. VALUES ?a { :a UNDEF }
    OPTIONAL { GRAPH ?a { GET f(?a, :a) } FILTER EXISTS { ?a :a ?a } } MINUS { BIND(:a AS ?a) } } GROUP BY ?a ORDER BY ?a`;
  const renamed = mapTerms(parse(text).pattern, (it) => it.replace('a', 'z'));
  expect(renamed).toEqual(parse(text.replace(/([?:])a/g, '$1z')).pattern);
});
