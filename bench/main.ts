import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus, totalmem, type } from 'node:os';
import { dirname } from 'node:path';
import { cachePath } from '../scripts/services/install.js';
import type { Engine } from './engines/engine.js';
import { fuseki } from './engines/fuseki.js';
import { oxigraph } from './engines/oxigraph.js';
import { sparqlp } from './engines/sparqlp.js';
import { virtuoso } from './engines/virtuoso.js';
import { attempt, failed, type Outcome } from './measure/outcome.js';
import { Stores } from './measure/stores.js';
import { parseOptions } from './options.js';
import { writeDocs } from './report/docs.js';
import { markdown, type Report } from './report/report.js';
import type { Bench, Suite } from './suite.js';

const ENGINES = [sparqlp, virtuoso, oxigraph, fuseki];

async function findSuites(): Promise<Map<string, Suite>> {
  const suites = new Map<string, Suite>();
  for (const file of readdirSync(new URL('suites', import.meta.url))) {
    if (file.endsWith('.js')) suites.set(file.slice(0, -3), (await import(`./suites/${file}`)).suite);
  }
  return suites;
}

async function install(wanted: string[]): Promise<{ engines: Engine[]; versions: string[] }> {
  const engines: Engine[] = [];
  const versions: string[] = [];
  for (const engine of ENGINES) {
    if (!wanted.includes(engine.name)) {
      versions.push(`${engine.name} not run`);
      continue;
    }
    const installed = await attempt(async () => ({ version: await engine.install() }));
    if (!failed(installed)) engines.push(engine);
    versions.push(`${engine.name} ${failed(installed) ? '**missing**' : installed.version}`);
  }
  return { engines, versions };
}

function describeRun(versions: string[]): string {
  const args = process.argv.slice(2);
  const command = ['npm run bench', ...(args.length > 0 ? ['--', ...args] : [])].join(' ');
  const memory = `${Math.round(totalmem() / 2 ** 30)} GiB`;
  const machine = `${availableParallelism()} cores of ${cpus()[0].model}, ${memory}, ${type()}, Node ${process.versions.node}`;
  return `\`${command}\` on ${machine}; ${versions.join(', ')}.`;
}

// Leaving through exit ends the servers that are running.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(130));

const suites = await findSuites();
const options = parseOptions(
  [...suites.keys()],
  ENGINES.map(({ name }) => name),
);
const { engines, versions } = await install(options.engines);
const provenance = describeRun(versions);
console.log(provenance);
if (engines.length === 0) process.exit(1);

const bench: Bench = { options, engines, stores: new Stores(options.reuse) };
const results: Record<string, Outcome<Report>> = {};
const resultsFile = cachePath('bench', 'results', `${new Date().toISOString().replaceAll(':', '-')}.json`);
mkdirSync(dirname(resultsFile), { recursive: true });
for (const name of options.suite ?? [...suites.keys()].filter((each) => !suites.get(each)?.optIn)) {
  const report = await attempt(() => (suites.get(name) as Suite).run(bench));
  console.log(`\n## ${name}\n\n${failed(report) ? `Not run: ${report.detail}` : markdown(report)}`);
  if (options.writeDocs && !failed(report)) writeDocs(name, report, provenance);
  if (failed(report) && options.suite) process.exitCode = 1;
  results[name] = report;
  writeFileSync(resultsFile, JSON.stringify({ provenance, options, results }, null, 1));
}
console.error(`\nresults: ${resultsFile}`);
