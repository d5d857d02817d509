// For what SQL cannot evaluate, such as recursive paths: the quads that it can match, in a store of its own.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { isVariable, type Path, type Pattern, type PatternTerm } from '../../algebra/algebra.js';
import { mapChildren } from '../../algebra/traverse.js';
import type { Task } from '../../engine/task.js';
import type { Row } from '../../federation/endpoint.js';
import type { PlanOptions } from '../../plan/planner.js';
import type { Term } from '../../rdf/term.js';
import { Compiler } from '../../spark/compile/compiler.js';
import { type Cell, select } from '../../spark/compile/relation.js';
import { type FlatTriple, OBJECT_TERM } from '../../spark/compile/scans.js';
import type { Source } from '../../spark/compile/source.js';
import { QuadBuilder } from '../../store/quad-columns.js';
import { Store } from '../../store/store.js';
import { fetchRows } from './fetch.js';
import { requestOf } from './request.js';

/** Inserting takes memory that no budget counts. */
const QUADS_AT_ONCE = 250_000;
const ANY = '?any';
const ANY_TRIPLE: FlatTriple = { subject: ANY, predicate: ANY, object: ANY };
const QUAD_CELLS = new Map<string, Cell>([
  ['?subject', { sql: 'subject', kind: 'code', isCertain: true }],
  ['?predicate', { sql: 'predicate', kind: 'code', isCertain: true }],
  ['?object', { sql: OBJECT_TERM, kind: 'term', isCertain: true }],
  ['?graph', { sql: 'graph', kind: 'code', isCertain: false }],
]);

export function readsQuads(pattern: Pattern): boolean {
  return localParts(pattern).some((part) => part.type === 'graph' || wantedBy(part).length > 0);
}

/** It lasts until the request ends. */
export async function scratchStoreFor(
  pattern: Pattern,
  source: Source,
  options: PlanOptions,
  task: Task,
): Promise<Store> {
  const parts = localParts(pattern);
  const compiler = new Compiler(source, options);
  const tests = new Set(
    parts.flatMap(wantedBy).map((it) => `(${compiler.scans.matching(it).join(' AND ') || 'TRUE'})`),
  );
  const hasGraphs = parts.some(({ type }) => type === 'graph');
  const inGraph = hasGraphs || options.dataset || options.defaultGraph ? '' : 'graph IS NULL AND ';
  const rest = `FROM ${compiler.sql.files('triples', source.triples)} WHERE ${inGraph}(${[...tests].join(' OR ') || 'FALSE'})`;
  const { rows } = await fetchRows(select(QUAD_CELLS, rest, 0), compiler, task);
  const graphs = hasGraphs ? (await fetchRows(compiler.namedGraphs('?graph'), compiler, task)).rows.flat() : [];

  const folder = mkdtempSync(join(tmpdir(), 'sparqlp-scratch-'));
  const store = new Store(folder, { create: true, cacheBytes: task.settings.cacheBytes });
  requestOf(task).cleanUps.push(() => {
    store.close();
    rmSync(folder, { recursive: true, force: true });
  });
  store.database.sqlite.pragma('synchronous = OFF');
  await store.write(() => {
    for (let from = 0; from < rows.length; from += QUADS_AT_ONCE) {
      task.budget.check();
      insert(rows.slice(from, from + QUADS_AT_ONCE), store);
    }
    store.quads.createGraphs(Int32Array.from(store.dictionary.addTerms(graphs as Term[])).sort());
  });
  // No one else knows the store, so what this read sees stays true without it.
  await store.read(() => {});
  return store;
}

function insert(rows: Row[], { dictionary, quads }: Store): void {
  const terms = [...new Set(rows.flat())].filter((term) => term !== null);
  const ids = new Map(dictionary.addTerms(terms).map((id, at) => [terms[at], id]));
  const idOf = (term: Term | null): number => ids.get(term ?? '') ?? 0;
  const builder = new QuadBuilder();
  for (const [subject, predicate, object, graph] of rows) {
    builder.add(idOf(subject), idOf(predicate), idOf(object), idOf(graph));
  }
  quads.insert(builder.build());
}

/** The pattern and all below it, but for the insides of SERVICE. */
function localParts(pattern: Pattern, found: Pattern[] = []): Pattern[] {
  if (pattern.type === 'service') return found;
  found.push(pattern);
  mapChildren(pattern, (child) => {
    localParts(child, found);
    return child;
  });
  return found;
}

/** Patterns whose matches include every triple that this one node looks at. */
function wantedBy(pattern: Pattern): FlatTriple[] {
  const flat = (term: PatternTerm): string => (typeof term === 'string' ? term : ANY);
  if (pattern.type === 'bgp') {
    return pattern.triples.map((it) => ({
      subject: flat(it.subject),
      predicate: it.predicate,
      object: flat(it.object),
    }));
  }
  if (pattern.type !== 'path') return [];
  const edges = predicatesOf(pattern.path).map((predicate) => ({ ...ANY_TRIPLE, predicate }));
  if (!mayBeEmpty(pattern.path)) return edges;
  // A path of no steps leads from any node of the graph to itself, whatever makes it a node.
  const ends = [pattern.subject, pattern.object].map(flat).filter((end) => !isVariable(end));
  if (ends.length === 0) return [ANY_TRIPLE];
  return [
    ...edges,
    ...ends.flatMap((end) => [
      { ...ANY_TRIPLE, subject: end },
      { ...ANY_TRIPLE, object: end },
    ]),
  ];
}

function predicatesOf(path: Path): Term[] {
  if (path.type === 'link') return [path.predicate];
  if (path.type === 'negated') return [ANY];
  return 'paths' in path ? path.paths.flatMap(predicatesOf) : predicatesOf(path.path);
}

function mayBeEmpty(path: Path): boolean {
  if (path.type === 'link' || path.type === 'negated') return false;
  if ('paths' in path) return path.type === 'sequence' ? path.paths.every(mayBeEmpty) : path.paths.some(mayBeEmpty);
  return path.type === 'zeroOrMore' || path.type === 'zeroOrOne' || mayBeEmpty(path.path);
}
