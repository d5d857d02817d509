import { EXPECTED_FAILURES } from './exceptions.js';

export type Outcome = 'passed' | 'failed' | 'known failure' | 'out of scope';

/** The first pattern that matches a test's id names its line of the table. */
const SUITES: [pattern: RegExp, title: string][] = [
  [/sparql10/, 'SPARQL 1.0'],
  [/sparql11\/entailment/, 'SPARQL 1.1 entailment regimes'],
  [/sparql11\/(csv-tsv-res|json-res)/, 'SPARQL 1.1 result formats'],
  [/sparql11\/protocol/, 'SPARQL 1.1 Protocol'],
  [/sparql11\/graph-store/, 'SPARQL 1.1 Graph Store Protocol'],
  [/sparql11\/service-description/, 'SPARQL 1.1 Service Description'],
  [/sparql11\/(service|syntax-fed)/, 'SPARQL 1.1 Federated Query'],
  [/sparql11\/(add|clear|copy|delete|drop|move|[^#]*update)/, 'SPARQL 1.1 Update'],
  [/sparql11/, 'SPARQL 1.1 Query'],
  [/sparql12/, 'SPARQL 1.2'],
  [/^rdf\/rdf11/, 'RDF 1.1 syntaxes'],
  [/^rdf\/rdf12/, 'RDF 1.2 syntaxes'],
];
const COLUMNS: Outcome[] = ['passed', 'failed', 'known failure', 'out of scope'];

export function printReport(outcomes: [id: string, outcome: Outcome][]): void {
  for (const [id, outcome] of outcomes)
    if (outcome === 'known failure') console.log(`known: ${id}: ${EXPECTED_FAILURES[id]}`);
  const counts = (rows: typeof outcomes): number[] =>
    COLUMNS.map((column) => rows.filter(([, it]) => it === column).length);
  console.log('\n| Suite | Passed | Failed | Known failures | Out of scope |\n|---|--:|--:|--:|--:|');
  for (const suite of SUITES) {
    const rows = outcomes.filter(([id]) => SUITES.find(([pattern]) => pattern.test(id)) === suite);
    if (rows.length > 0) console.log(`| ${suite[1]} | ${counts(rows).join(' | ')} |`);
  }
  const [passed, failed, known, outOfScope] = counts(outcomes);
  console.log(`\n${passed} passed, ${failed} failed, ${known + outOfScope} skipped`);
}
