// Section 18 of the SPARQL specification, written down with no thought for speed. It judges between the
// executor and the other engines. Solutions are objects from variables to terms.
import { isHidden, isVariable } from '../../dist/src/algebra/algebra.js';
import { createAccumulator } from '../../dist/src/expression/aggregates.js';
import { compileExpression } from '../../dist/src/expression/compile.js';
import { compareForOrder } from '../../dist/src/expression/order.js';
import { effectiveBoolean, integerValue, toValue } from '../../dist/src/expression/value.js';

const keyOf = (row) => JSON.stringify(Object.entries(row).sort());
const distinctBy = (items, key) => [...new Map(items.map((item) => [key(item), item])).values()];
const compatible = (a, b) => Object.keys(a).every((variable) => !(variable in b) || a[variable] === b[variable]);
const pick = (row, variables) => Object.fromEntries(variables.filter((it) => row[it]).map((it) => [it, row[it]]));

/** Gives a row of `left` its compatible rows. They are bucketed by a variable that all rows bind, for large inputs. */
function partnersAmong(right, left) {
  const key = Object.keys(right[0] ?? {}).find((it) => [left, right].every((rows) => rows.every((row) => it in row)));
  const buckets = groupedBy(right, (row) => row[key]);
  return (a) => (buckets.get(a[key]) ?? []).filter((b) => compatible(a, b));
}

function join(left, right) {
  const partners = partnersAmong(right, left);
  return left.flatMap((a) => partners(a).map((b) => ({ ...a, ...b })));
}

function groupedBy(rows, keyOfRow) {
  const groups = new Map();
  for (const row of rows) {
    const key = keyOfRow(row);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(row);
  }
  return groups;
}

/** @param quads arrays of subject, predicate, object and, in a named graph, its name */
export function naiveSolutions(query, quads, { unionDefaultGraph = false, graphs } = {}) {
  const merged = (wanted) =>
    distinctBy(
      quads.filter(([, , , graph]) => wanted(graph)),
      (quad) => quad.slice(0, 3).join(' '),
    );
  const { dataset } = query;
  const names = dataset?.namedGraphs ?? graphs ?? quads.flatMap(([, , , graph]) => graph ?? []);
  const named = new Map([...new Set(names)].map((name) => [name, merged((graph) => graph === name)]));
  const triples = merged((graph) => (dataset ? dataset.defaultGraphs.includes(graph) : unionDefaultGraph || !graph));
  return solve(query.pattern, { triples, named, outer: {} });
}

/** `outer` is the row that an enclosing EXISTS tests; every solution within carries its bindings. */
function solve(pattern, scope) {
  const of = (input) => solve(input, scope);
  const holds = (condition, row) => effectiveBoolean(evaluate(condition, row, scope)) === true;
  switch (pattern.type) {
    case 'bgp':
      return pattern.triples.reduce(
        (rows, { subject, predicate, object }) => join(rows, matches([subject, predicate, object], scope.triples)),
        [scope.outer],
      );
    case 'path': {
      const ends = [pattern.subject, pattern.object];
      const constants = ends.map((end) => scope.outer[end] ?? end).filter((end) => !isVariable(end));
      return join([scope.outer], matches(ends, pairsOf(pattern.path, scope.triples, constants)));
    }
    case 'join':
      return pattern.inputs.map(of).reduce(join, [scope.outer]);
    case 'union':
      return pattern.inputs.flatMap(of);
    case 'leftJoin': {
      const left = of(pattern.left);
      const partners = partnersAmong(of(pattern.right), left);
      return left.flatMap((row) => {
        const extended = join([row], partners(row)).filter(
          (both) => !pattern.condition || holds(pattern.condition, both),
        );
        return extended.length > 0 ? extended : [row];
      });
    }
    case 'minus': {
      const left = of(pattern.left);
      const partners = partnersAmong(of(pattern.right), left);
      return left.filter((a) => !partners(a).some((b) => Object.keys(a).some((it) => it in b)));
    }
    case 'filter':
      return of(pattern.input).filter((row) => holds(pattern.condition, row));
    case 'extend':
      return of(pattern.input).flatMap((row) => {
        const value = evaluate(pattern.expression, row, scope);
        return value ? join([row], [{ [pattern.variable]: value.term }]) : [row];
      });
    case 'values':
      return join(
        [scope.outer],
        pattern.rows.map((terms) =>
          pick(Object.fromEntries(pattern.variables.map((it, i) => [it, terms[i]])), pattern.variables),
        ),
      );
    case 'graph':
      return [...scope.named].flatMap(([name, triples]) =>
        join(solve(pattern.input, { ...scope, triples }), matches([pattern.name], [[name]])),
      );
    case 'group':
      return grouped(pattern, of(pattern.input), scope);
    case 'order':
      return of(pattern.input)
        .map((row) => ({ row, values: pattern.keys.map(({ expression }) => evaluate(expression, row, scope)) }))
        .sort((a, b) =>
          pattern.keys.reduce(
            (order, { descending }, i) => order || (descending ? -1 : 1) * compareForOrder(a.values[i], b.values[i]),
            0,
          ),
        )
        .map(({ row }) => row);
    case 'project': {
      const rows = solve(pattern.input, { ...scope, outer: pick(scope.outer, pattern.variables) });
      return join(
        [scope.outer],
        rows.map((row) => pick(row, pattern.variables)),
      );
    }
    case 'distinct':
      return distinctBy(of(pattern.input), keyOf);
    case 'slice':
      return of(pattern.input).slice(pattern.offset, pattern.offset + (pattern.limit ?? Number.POSITIVE_INFINITY));
    default:
      throw new Error(`no rule for ${pattern.type}`);
  }
}

function matches(places, tuples) {
  return tuples.flatMap((tuple) => {
    if (places.some((place, i) => !isVariable(place) && place !== tuple[i])) return [];
    const row = {};
    const fits = places.every((place, i) => {
      if (isVariable(place)) row[place] ??= tuple[i];
      return (row[place] ?? place) === tuple[i];
    });
    return fits ? [row] : [];
  });
}

function pairsOf(path, triples, constants) {
  const of = (part) => pairsOf(part, triples, constants);
  const once = (pairs) => distinctBy(pairs, String);
  const compose = (first, second) => first.flatMap(([a, b]) => second.filter(([c]) => b === c).map(([, d]) => [a, d]));
  const edges = (wanted) => triples.filter(([, predicate]) => wanted(predicate)).map(([s, , o]) => [s, o]);
  switch (path.type) {
    case 'link':
      return edges((predicate) => predicate === path.predicate);
    case 'negated':
      return edges((predicate) => !path.predicates.includes(predicate));
    case 'inverse':
      return of(path.path).map(([a, b]) => [b, a]);
    case 'alternative':
      return path.paths.flatMap(of);
    case 'sequence':
      return path.paths.map(of).reduce(compose);
  }
  const step = once(of(path.path));
  let reached = step;
  for (let size = 0; path.type !== 'zeroOrOne' && size < reached.length; ) {
    size = reached.length;
    reached = once([...reached, ...compose(reached, step)]);
  }
  if (path.type === 'oneOrMore') return reached;
  return once([...reached, ...[...constants, ...edges(() => true).flat()].map((node) => [node, node])]);
}

function grouped({ keys, aggregates }, rows, scope) {
  const groups = keys.length === 0 ? [rows] : [...groupedBy(rows, (row) => keyOf(pick(row, keys))).values()];
  const results = groups.map((members) => {
    const result = pick(members[0] ?? {}, keys);
    for (const aggregate of aggregates) {
      const { name, operand, distinct, variable } = aggregate;
      const wholeRow = (row) => ({
        term: keyOf(
          pick(
            row,
            Object.keys(row).filter((it) => !isHidden(it)),
          ),
        ),
      });
      const all = members.map((row) => (operand ? evaluate(operand, row, scope) : wholeRow(row)));
      const values = distinct ? distinctBy(all, (value) => value?.term) : all;
      let value = integerValue(values.filter(Boolean).length);
      if (name !== 'count') {
        const accumulator = createAccumulator(aggregate);
        for (const each of values) accumulator.add(0, each);
        value = accumulator.result(0);
      }
      if (value) result[variable] = value.term;
    }
    return result;
  });
  return join([scope.outer], results);
}

function evaluate(expression, row, scope) {
  return compileExpression(expression, {
    variable: (name) => () => (row[name] ? toValue(row[name]) : undefined),
    exists: (pattern) => () => solve(pattern, { ...scope, outer: row }).length > 0,
    now: new Date(0),
    freshBlank: () => '_:naive',
    solutionKey: () => 0,
  })(0);
}
