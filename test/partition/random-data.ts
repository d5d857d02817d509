// Small random stores in which types matter, with queries and updates over them.

const CLASSES = 4;
const PREDICATES = 5;
const ENTITIES = 24;
const VARIABLES = ['?a', '?b', '?c'];

export const STRATEGIES = ['dap', 'rdfcluster', 'hash'];

const many = (count, make) => Array.from({ length: count }, (_, n) => make(n));
const graph = (random) => `:g${random.int(2)}`;
const type = (random) => `:C${random.int(CLASSES)}`;
const predicate = (random) => `:p${random.int(PREDICATES)}`;
const entity = (random, extra = 0) => `:e${random.int(ENTITIES + extra)}`;

/** An entity's number mostly decides its class and predicates, so that there is something to prune. */
export function randomData(random) {
  const typed = random.pick([0, 0.7, 0.7, 1]);
  const statements = many(ENTITIES, (n) => {
    const subject = n === 0 ? '_:blank' : `:e${n}`;
    const own = n % CLASSES;
    const next = () => `:e${(random.int(ENTITIES / CLASSES) * CLASSES + own + 1) % ENTITIES}`;
    return [
      random.chance(typed) && `${subject} a :C${own}`,
      random.chance(typed / 6) && `${subject} a ${type(random)}`,
      `${subject} :p${own} ${next()}`,
      random.chance(0.7) && `${subject} :p4 ${random.pick([next(), next(), random.int(3), '_:blank'])}`,
      random.chance(0.2) && `${subject} ${predicate(random)} ${random.pick([entity(random), ':p1', ':C1', ':g0'])}`,
    ].filter(Boolean);
  }).flat();
  return statements.map((it) => (random.chance(0.25) ? `${graph(random)} { ${it} }` : `${it} .`)).join('\n');
}

function triple(random) {
  const end = () => (random.chance(0.1) ? entity(random, 4) : random.pick(VARIABLES));
  if (random.chance(0.3)) return `${end()} a ${random.chance(0.85) ? type(random) : end()} .`;
  const path = random.chance(0.05) ? `${predicate(random)}*` : random.pick([predicate(random), ':p4']);
  return `${end()} ${random.chance(0.15) ? '?p' : path} ${end()} .`;
}

export function randomPattern(random, depth = 2) {
  const inner = () => `{ ${randomPattern(random, depth - 1)} }`;
  const variable = () => random.pick(VARIABLES);
  const operators = [
    () => `OPTIONAL ${inner()}`,
    () => `OPTIONAL ${inner()}`,
    () => `${inner()} UNION ${inner()}`,
    () => `MINUS ${inner()}`,
    () => `FILTER ${random.pick(['', 'NOT'])} EXISTS ${inner()}`,
    () => `{ ${inner()} BIND (EXISTS ${inner()} AS ?found${depth}) }`,
    () => `GRAPH ${random.pick(['?g', graph(random)])} ${inner()}`,
    () => `{ SELECT ?a ?b ${inner()} ORDER BY STR(?a) STR(?b) LIMIT 3 }`,
    () => `{ SELECT DISTINCT ${variable()} ${inner()} }`,
    () => `{ SELECT ${random.pick(['?a', '?b'])} (COUNT(*) AS ?n${depth}) ${inner()} GROUP BY ?a ?b }`,
    () => `VALUES ${variable()} { UNDEF ${entity(random)} }`,
    () => `FILTER (!BOUND(${variable()}) || ?a != ?b)`,
  ];
  return many(1 + random.int(3), () =>
    depth > 0 && random.chance(0.5) ? random.pick(operators)() : triple(random),
  ).join(' ');
}

export function randomUpdate(random) {
  const operations = [
    () => `INSERT DATA { ${entity(random, 4)} a ${type(random)}; ${predicate(random)} ${entity(random, 4)} }`,
    () => `INSERT DATA { GRAPH ${graph(random)} { ${entity(random, 4)} a ${type(random)}; :p4 "new" } }`,
    () => `DELETE { ?s a ?c } INSERT { ?s a ${type(random)} } WHERE { ?s a ${type(random)}, ?c }`,
    () => `INSERT { ?o ${predicate(random)} ?s } WHERE { ?s a ${type(random)}; ${predicate(random)} ?o }`,
    () => `DELETE WHERE { ${entity(random)} ?p ?o }`,
    () => `ADD SILENT ${graph(random)} TO DEFAULT`,
  ];
  return many(1 + random.int(3), () => random.pick(operations)()).join(' ; ');
}
