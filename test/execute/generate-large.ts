// Random data and queries that are large enough for the planner's and the executor's shortcuts to switch on.
// No two values tie in ORDER BY, so a query that sorts by all its columns has one right answer.
const typed = (type, ...forms) => forms.map((form) => `"${form}"^^xsd:${type}`);
const AWKWARD = [
  ...[
    '0.1',
    '0.30000000000000000001',
    '9007199254740991',
    '9007199254740993',
    `1${'0'.repeat(400)}`,
    '"007000"^^xsd:int',
  ],
  ...['0.7e0', '1e300', '-1e-300', ...typed('double', 'NaN', 'INF', '-INF'), ...typed('float', '0.3', '16777217')],
  ...typed('dateTime', '2020-01-01T00:30:00', '2020-01-01T00:00:00.0000000001Z', '-0044-03-15T12:00:00Z', 'soon'),
  ...typed('date', '2020-01-01+14:00', '2020-01-02-09:30'),
  ...[
    '""',
    '"n1\\t"',
    '"n1!"',
    '"\\n1"',
    '"n1\\"2"',
    '"n\\u00012"',
    '"n1é"',
    '"😀"',
    '"\\uFF5E"',
    '"n1"@en',
    '"n1"@ar--rtl',
  ],
  ...['"n12"@en-gb', '"n1"^^:t', 'true', ':i1', ':k1', '<http://example.org/i1%20>', '<<( :i1 :kind "n1"@en )>>'],
];
const KINDS = 30;
const GRAPHS = [':g0', ':g1', ':g2'];

function valueMakers({ int, pick }, items) {
  const moment = () => new Date(Date.UTC(2019, 6, 1 + int(360), int(24))).toISOString();
  return {
    size: () => String(int(4000) / 4 - 200),
    when: () => `"${moment()}"^^xsd:dateTime`,
    day: () => `"${moment().slice(0, 10)}${pick(['', '+05:00', '+13:00'])}"^^xsd:date`,
    label: () => `"n${int(900)}"${pick(['', '', '@en', '@de'])}`,
    kind: () => `:k${int(KINDS)}`,
    next: () => `:i${int(items)}`,
  };
}

/** TriG, which is also the body of an INSERT DATA. `:size` and `:when` have about four triples for each item. */
export function randomItems(random, items, count = items) {
  const { chance, int, pick } = random;
  const makers = valueMakers(random, items);
  const lines = [];
  for (let made = 0; made < count; made++) {
    const subject = `:i${count === items ? made : int(items)}`;
    for (const [name, make] of Object.entries(makers)) {
      for (let left = name === 'size' || name === 'when' ? 2 + int(5) : Number(chance(0.9)); left > 0; left--) {
        const triple = `${subject} :${name} ${chance(0.03) ? pick(AWKWARD) : make()} .`;
        if (chance(0.95)) lines.push(triple);
        if (chance(name === 'size' ? 0.95 : 0.1)) lines.push(`GRAPH ${pick(GRAPHS)} { ${triple} }`);
      }
    }
  }
  return lines.join('\n');
}

/**
 * Returns a SELECT's text and its columns. Every group is about one subject, so no join is a product.
 * @param hasExists whether to use EXISTS, which the naive evaluator is too slow for
 */
export function randomLargeQuery(random, items, hasExists = false) {
  const { chance, int, pick } = random;
  const makers = valueMakers(random, items);
  const NAMES = ['size', 'size', 'size', 'when', 'when', 'day', 'label', 'kind', 'next'];
  let count = 0;
  const fresh = (name) => `?${name}_${count++}`;
  const nameOf = (variable) => variable.slice(1).split('_')[0];
  const constantFor = (variable) => (chance(0.12) ? pick(AWKWARD) : (makers[nameOf(variable)] ?? makers.size)());
  const NARROW = {
    size: ['@ < -170', '@ >= 770.25', '@ > 3 && @ <= 30', '2 * 390 < @'],
    when: ['@ > "2020-06-10T00:00:00Z"^^xsd:dateTime', '"2019-07-12T05:00:00"^^xsd:dateTime >= @'],
    day: ['@ >= "2020-01-01"^^xsd:date && @ < "2020-01-20Z"^^xsd:date'],
    label: ['CONTAINS(@, "12")', 'STRSTARTS(STR(@), "n1")', 'LANG(@) = "en"', 'REGEX(@, "^n1")', 'STRENDS(@, "2")'],
    next: ['STR(@) IN ("http://example.org/i1", "http://example.org/i7", "n1")', 'CONTAINS(STR(@), "i1")'],
  };

  function condition(variables, depth) {
    const [a, b] = [pick(variables), pick(variables)];
    const comparison = pick(['<', '<=', '>', '>=', '=', '!=']);
    const narrow = () => pick(NARROW[nameOf(a)] ?? ['@ != :k1']).replaceAll('@', a);
    const inner = () => condition(variables, depth - 1);
    const list = (variable) => Array.from({ length: int(4) }, () => constantFor(variable)).join(', ');
    const forms = [
      ...[narrow, narrow, narrow, narrow],
      () => `${a} ${comparison} ${constantFor(a)}`,
      () => `${a} ${comparison} ${b}`,
      () => `${a} ${pick(['+', '-', '*', '/'])} ${pick([b, '3', '0.1'])} ${comparison} ${constantFor(b)}`,
      () => `${a} ${pick(['IN', 'IN', 'NOT IN'])} (${list(a)})`,
      () => `${a} IN (${list(a)}) || ${b} = ${constantFor(b)}`,
      () => `${pick(['', '!'])}BOUND(${a})`,
    ];
    if (depth > 0)
      forms.push(
        () => `!(${inner()})`,
        () => `(${inner()}) ${pick(['||', '&&'])} (${inner()})`,
      );
    return pick(forms)();
  }

  /** `outer` are variables that the group may name although it does not bind them. */
  function group(subject, depth, outer = [], inExists = false) {
    const variables = [subject];
    const take = (inner) => {
      variables.push(...inner.variables.filter((it) => !variables.includes(it)));
      return inner.text;
    };
    const triple = () => {
      const name = pick(NAMES);
      const shared = [...variables, ...outer].filter((it) => nameOf(it) === name && it !== subject);
      const object = shared.length > 0 && chance(0.4) ? pick(shared) : fresh(name);
      return take({ text: `${subject} :${name} ${object} .`, variables: [object] });
    };
    const about = () => pick(variables.filter((it) => nameOf(it) === 'next'));
    const inner = (exists = inExists) => group(about(), depth - 1, variables, exists);
    const filter = () => `FILTER(${condition(chance(0.9) ? variables : [...variables, ...outer], 1)})`;
    const parts = [triple()];
    const forms = [triple, filter, () => `${subject} :kind ${makers.kind()} .`];
    if (depth > 0) {
      forms.push(
        () => `OPTIONAL ${take(inner())}`,
        () => `${take(group(subject, depth - 1, variables, inExists))} UNION ${take(group(subject, 0, variables))}`,
        () => (inExists ? triple() : `MINUS ${inner().text}`),
        () => `GRAPH ${pick(['?graph', ...GRAPHS])} ${take(inner())}`,
        () => `${pick(['', 'OPTIONAL '])}{ ${take(select(about(), depth - 1, undefined, inExists))} }`,
        () => `${subject} :kind ${makers.kind()} { ${take(select(subject, depth - 1, undefined, inExists))} }`,
        () => {
          const [source, target] = [pick(variables), fresh('text')];
          return take({ text: `BIND(STR(${source}) AS ${target})`, variables: [target] });
        },
      );
      if (hasExists) forms.push(() => `FILTER ${pick(['', 'NOT '])}EXISTS ${inner(true).text}`);
    }
    for (let left = int(3); left > 0; left--) parts.push(pick(forms)());
    if (chance(0.5)) parts.push(filter());
    const text = `{ ${parts.join(' ')} }`;
    return { text: chance(0.1) ? `{ GRAPH ${pick(['?graph', ...GRAPHS])} ${text} }` : text, variables };
  }

  /** A subquery has no `from`, and always gives its subject. */
  function select(subject, depth, from, inExists) {
    const body = group(subject, depth, [], inExists);
    const others = body.variables.slice(1);
    let columns = [subject, ...others.filter(() => chance(0.6))];
    let head = columns.join(' ');
    let tail = '';
    if (chance(0.3)) {
      const operand = pick(others);
      const name = pick(['COUNT', 'MIN', 'MAX', 'SUM', 'AVG']);
      const alias = fresh(name === 'MIN' || name === 'MAX' ? nameOf(operand) : 'size');
      const keys = from === undefined || chance(0.2) ? [subject] : [];
      if (from !== undefined && keys.length === 0 && chance(0.7)) keys.push(pick(body.variables));
      // A sum of doubles depends on the order of its terms.
      if (name === 'SUM' || name === 'AVG') {
        body.text = `{ ${body.text} FILTER(DATATYPE(${operand}) NOT IN (xsd:double, xsd:float)) }`;
      }
      columns = [...keys, alias];
      head = `${keys.join(' ')} (${name}(${pick(['', '', 'DISTINCT '])}${operand}) AS ${alias})`;
      tail = `${keys.length > 0 ? `GROUP BY ${keys[0]}` : ''} ${chance(0.2) ? 'HAVING(COUNT(*) > 1)' : ''}`;
    }
    if (chance(0.5)) {
      const first = pick(tail === '' && chance(0.3) ? others : columns);
      const keys = [chance(0.2) ? pick([`STR(${first})`, `${first} * 2`]) : first, ...columns];
      tail += ` ORDER BY ${keys.map((key) => `${pick(['ASC', 'DESC'])}(${key})`).join(' ')}`;
      tail += ` LIMIT ${pick([1, 5, 40, 150])} OFFSET ${pick([0, 0, 3, 70])}`;
    }
    return {
      text: `SELECT ${chance(0.3) ? 'DISTINCT ' : ''}${head} ${from ?? ''} WHERE ${body.text} ${tail}`,
      variables: columns,
    };
  }

  const from = chance(0.15) ? GRAPHS.map((graph) => `FROM ${pick(['', '', 'NAMED '])}${graph}`).join(' ') : '';
  return select(fresh('next'), int(3), from, false);
}
