// Random small datasets and queries over a handful of terms, so that most patterns meet.
const EX = 'http://example.org/';
const iris = (...names) => names.map((name) => `<${EX}${name}>`);
const integer = (n) => `"${n}"^^<http://www.w3.org/2001/XMLSchema#integer>`;

const GRAPHS = iris('g1', 'g2', 'a');
const NODES = iris('a', 'b', 'c', 'd', 'g1');
const PREDICATES = iris('p', 'q', 'r');
const LITERALS = [integer(1), integer(2), integer(3), '"x"', '"y"@en'];
const ABSENT = [...iris('nowhere'), integer(9)];
const VARIABLES = ['?a', '?b', '?c', '?d'];

export const ALL_FEATURES = [
  ...['optional', 'union', 'filter', 'values', 'bind', 'minus', 'nested', 'graph', 'path', 'subquery', 'exists'],
  ...[
    'group',
    'slice',
    'from',
    'undef',
    'emptyGroup',
    'zeroLength',
    'negatedSet',
    'looseExists',
    'sum',
    'mixedEquality',
    'equation',
  ],
];

export function randomQuads(random, count = 36) {
  const quads = Array.from({ length: count }, () => [
    random.pick(NODES),
    random.pick(PREDICATES),
    random.pick(random.chance(0.7) ? NODES : LITERALS),
    ...(random.chance(0.5) ? [random.pick(GRAPHS)] : []),
  ]);
  return [...new Map(quads.map((quad) => [quad.join(), quad])).values()];
}

export const asNQuads = (quads) => quads.map((quad) => `${quad.join(' ')} .\n`).join('');

/** Every query has one right answer, as a multiset: LIMIT comes only after an order on all columns. */
export function randomQuery(random, features = ALL_FEATURES) {
  const { pick, chance, int } = random;
  const has = (feature) => features.includes(feature);
  const some = (most, make) => Array.from({ length: 1 + int(most) }, make);
  const variable = () => pick(VARIABLES);
  const someVariables = (most) => [...new Set(some(most, variable))];
  const constant = () => pick(chance(0.1) ? ABSENT : chance(0.6) ? NODES : LITERALS);
  const subject = () => (chance(0.85) ? variable() : pick(NODES));
  const object = () => (chance(0.8) ? variable() : constant());
  const triple = () => `${subject()} ${chance(0.15) ? variable() : pick(PREDICATES)} ${object()} .`;
  let aliases = 0;

  function path(depth) {
    if (depth === 0) return pick(PREDICATES);
    const forms = [
      () => `^${pick(PREDICATES)}`,
      () => `(${path(depth - 1)}|${path(depth - 1)})`,
      () => `(${pick(PREDICATES)}/${path(0)})`,
      () => `(${path(depth - 1)})+`,
    ];
    if (has('zeroLength')) forms.push(() => `(${path(depth - 1)})${pick(['*', '?'])}`);
    if (has('negatedSet')) forms.push(() => `!(${pick(['', '^'])}${pick(PREDICATES)})`);
    return pick(forms)();
  }

  function condition(depth, inExists) {
    const forms = [
      () => `${pick(['', '!'])}BOUND(${variable()})`,
      () => `(${variable()} ${pick(['=', '!='])} ${has('mixedEquality') && chance(0.5) ? variable() : pick(NODES)})`,
      () => `(${variable()} ${pick(['<', '>=', '='])} ${pick(LITERALS.slice(0, 3))})`,
      () => `sameTerm(${variable()}, ${object()})`,
      () => `${pick(['isIRI', '!isLiteral', 'isNumeric'])}(${variable()})`,
      () => `(${variable()} IN (${some(3, () => pick(NODES)).join(', ')}))`,
    ];
    if (depth > 0)
      forms.push(() => `(${condition(depth - 1, inExists)} ${pick(['&&', '||'])} ${condition(depth - 1, inExists)})`);
    if (depth > 0 && has('exists') && chance(0.4)) {
      return `${pick(['', 'NOT '])}EXISTS ${has('looseExists') ? group(depth - 1, true) : `{ ${some(2, triple).join(' ')} }`}`;
    }
    return pick(forms)();
  }

  function expression() {
    return pick([variable, constant, () => `(${variable()} + 1)`, () => `COALESCE(${variable()}, ${constant()})`])();
  }

  /** The specification leaves MINUS inside EXISTS ill defined, so none is made there. */
  function group(depth, inExists) {
    const inner = () => group(depth - 1, inExists);
    const forms = Object.entries({
      optional: () => `OPTIONAL ${inner()}`,
      union: () => `${inner()} UNION ${inner()}`,
      filter: () => `FILTER(${condition(depth, inExists)})`,
      bind: () => `BIND(${expression()} AS ${variable()})`,
      minus: () => (inExists ? triple() : `MINUS ${inner()}`),
      nested: inner,
      equation: () => {
        const sides = [variable(), pick(['?e', '?f'])].map((side) => (chance(0.3) ? `STR(${side})` : side));
        return `?e ${pick(PREDICATES)} ?f . FILTER(${chance(0.3) ? `sameTerm(${sides.join(', ')})` : sides.join(' = ')})`;
      },
      graph: () => `GRAPH ${chance(0.6) ? variable() : pick([...GRAPHS, ABSENT[0]])} ${inner()}`,
      path: () => `${subject()} ${path(2)} ${object()} .`,
      subquery: () => `{ ${select(depth - 1, inExists, '')} }`,
      values: () => {
        const names = someVariables(2);
        const row = () => `(${names.map(() => (has('undef') && chance(0.2) ? 'UNDEF' : constant())).join(' ')})`;
        return `VALUES (${names.join(' ')}) { ${some(3, row).join(' ')} }`;
      },
    }).flatMap(([feature, form]) => (has(feature) ? form : []));
    const start = has('emptyGroup') && chance(0.25) ? [] : some(2, triple);
    const rest = Array.from({ length: depth > 0 ? int(3) : 0 }, () => (chance(0.15) ? triple() : pick(forms)()));
    return `{ ${[...start, ...rest].join(' ')} }`;
  }

  function select(depth, inExists, from) {
    const body = `${from} WHERE ${group(depth, inExists)}`;
    let columns = someVariables(4);
    let head = columns.join(' ');
    let tail = '';
    if (has('group') && chance(0.25)) {
      const keys = chance(0.7) ? someVariables(2) : [];
      const alias = chance(0.5) ? variable() : `?n${aliases++}`;
      const aggregates = ['COUNT(*)', 'COUNT(DISTINCT *)', `COUNT(${variable()})`, `COUNT(DISTINCT ${variable()})`];
      if (has('sum')) aggregates.push(`${pick(['SUM', 'MIN', 'MAX'])}(${pick(['', 'DISTINCT '])}${expression()})`);
      columns = [...keys, alias];
      head = `${keys.join(' ')} (${pick(aggregates)} AS ${alias})`;
      tail = `${keys.length > 0 ? `GROUP BY ${keys.join(' ')}` : ''} ${chance(0.2) ? 'HAVING(COUNT(*) > 1)' : ''}`;
    }
    if (has('slice') && chance(0.25)) {
      tail += ` ORDER BY ${columns.map((it) => `${pick(['ASC', 'DESC'])}(${it})`).join(' ')} LIMIT ${int(5)} OFFSET ${int(2)}`;
    }
    return `SELECT ${chance(0.25) ? 'DISTINCT ' : ''}${head} ${body} ${tail}`;
  }

  const from =
    has('from') && chance(0.15) ? some(4, () => `FROM ${pick(['', 'NAMED '])}${pick(GRAPHS)}`).join(' ') : '';
  return select(1 + int(3), false, from);
}
