// Usage: npm run conformance -- DIR [PART-OF-A-TEST-ID ...]
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { messageOf } from '../src/errors.js';
import { EXPECTED_FAILURES } from './exceptions.js';
import { descriptionTest, exchangeTest } from './http-tests.js';
import { Suites, type TestCase } from './manifests.js';
import { RDF_TEST, rdfTest } from './rdf-tests.js';
import { type Outcome, printReport } from './report.js';
import { Site } from './site.js';
import { queryTest, syntaxTest, updateTest } from './sparql-tests.js';

function carryOut(test: TestCase, site: Site): Promise<void> {
  if (RDF_TEST.test(test.type)) return rdfTest(test, site.suites);
  if (/SyntaxTest(11)?$/.test(test.type)) return syntaxTest(test, site);
  switch (test.type) {
    case 'QueryEvaluationTest':
    case 'CSVResultFormatTest':
      return queryTest(test, site);
    case 'UpdateEvaluationTest':
      return updateTest(test, site);
    case 'ProtocolTest':
    case 'GraphStoreProtocolTest':
      return exchangeTest(test, site);
    case 'ServiceDescriptionTest':
      return descriptionTest(test, site);
    default:
      throw new Error(`no way to run a ${test.type}`);
  }
}

async function outcomeOf(test: TestCase, site: Site): Promise<Outcome> {
  if (test.id.includes('/entailment#')) return 'out of scope';
  const isKnown = test.id in EXPECTED_FAILURES;
  try {
    await carryOut(test, site);
  } catch (error) {
    if (isKnown) return 'known failure';
    console.log(`FAILED ${test.id}\n${messageOf(error).replace(/^/gm, '    ')}`);
    return 'failed';
  }
  if (isKnown) console.log(`FAILED ${test.id}\n    it passes, so take it off the list of expected failures`);
  return isKnown ? 'failed' : 'passed';
}

const [folder, ...filters] = process.argv.slice(2);
if (!folder || !existsSync(join(folder, 'sparql'))) {
  console.error('Usage: npm run conformance -- DIR [FILTER...], where DIR is a copy of github.com/w3c/rdf-tests');
  process.exit(2);
}
const suites = new Suites(folder);
const tests = suites.tests().filter(({ id }) => filters.length === 0 || filters.some((part) => id.includes(part)));
const scratch = mkdtempSync(join(tmpdir(), 'sparqlp-conformance-'));
const site = new Site(suites);
const outcomes: [id: string, outcome: Outcome][] = [];
try {
  await site.start(scratch);
  for (const test of tests) outcomes.push([test.id, await outcomeOf(test, site)]);
} finally {
  await site.stop();
  rmSync(scratch, { recursive: true, force: true });
}
printReport(outcomes);
if (outcomes.length === 0 || outcomes.some(([, outcome]) => outcome === 'failed')) process.exitCode = 1;
