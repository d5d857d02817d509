import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import { queryForm, requestKind } from '../../../grammar/request-kind.js';
import type { RequestText } from '../../engine/prepare.js';
import { SparqlpError } from '../../errors.js';
import { DEFAULT_QUERY_MEMORY } from '../../execute/budget.js';
import { changeIndex } from '../index-statement.js';
import {
  allowRemoteOption,
  baseOption,
  examples,
  indexRewriteOption,
  maxIndexSizeOption,
  queryMemoryOption,
  type StoreFlags,
  sourceSelectionOption,
  storeOption,
  timeoutOption,
  unionDefaultGraphOption,
} from '../options.js';
import { countText, print, printJson, tell } from '../output.js';
import { type RequestSource, readRequest, showPlace } from '../request-text.js';
import { checkResultFormat } from '../result-format.js';
import { run, runInWorker } from '../run.js';

interface QueryFlags extends StoreFlags {
  file?: string;
  format?: string;
  explain?: boolean;
  base?: string;
}

export function register(program: Command): void {
  program
    .command('query')
    .summary('run a query, an update, a DEFINE or a GET')
    .description('Run one request: a SPARQL query or update, or a DEFINE, GET, REFRESH or UNDEFINE.')
    .argument('[text]', 'the request; - is standard input')
    .addOption(storeOption())
    .option('--file <path>', 'read the request from this file')
    .option(
      '--format <name>',
      'table, json, xml, csv, csv-safe or tsv for rows (default: table on a terminal, else json); ' +
        'turtle, ntriples, rdfxml or jsonld for triples (default: turtle)',
    )
    .option('--explain', "run the query or GET and show its plan, with each step's rows and time, as text or json")
    .addOption(baseOption())
    .addOption(timeoutOption())
    .addOption(queryMemoryOption())
    .addOption(maxIndexSizeOption())
    .addOption(indexRewriteOption())
    .addOption(unionDefaultGraphOption())
    .addOption(allowRemoteOption())
    .addOption(sourceSelectionOption())
    .addHelpText(
      'after',
      examples(
        "sparqlp query --store db 'SELECT * { ?s ?p ?o } LIMIT 10'",
        'sparqlp query --store db --file report.rq --format csv > report.csv',
        "sparqlp query --store db 'DEFINE types(?s) AS SELECT ?type { ?s a ?type }'",
        "sparqlp query --store db 'GET types(<http://example.org/Mars>)'",
      ),
    )
    .action(query);
}

async function query(text: string | undefined, flags: QueryFlags, command: Command): Promise<void> {
  if ((text === undefined) === (flags.file === undefined)) {
    command.error('error: give the request either as text or with --file');
  }
  if (text && /^[^\s{(]{2,}$/.test(text) && existsSync(text)) command.error(`error: to read ${text}, use --file`);
  const source: RequestSource = text === undefined || text === '-' ? await readRequest(flags.file ?? '-') : { text };
  // An empty update is valid, but here it is more likely an unset variable or the wrong file.
  if (source.text.trim() === '') throw new SparqlpError('bad-request', 'the request is empty', { file: source.file });
  const request = { text: source.text, baseIri: flags.base ?? source.baseIri };
  try {
    await (flags.explain ? explain : answer)(request, flags, command);
  } catch (error) {
    throw showPlace(error, source);
  }
}

/** A regular expression cannot look at the clock, so only another thread can hold it to a time limit. */
function runnerFor({ text }: RequestText, { timeout }: QueryFlags): typeof run {
  if (!timeout || !/regex|replace/i.test(text)) return run;
  // A pool's own default leaves room for other requests, and here there are none.
  return (name, call, flags) => runInWorker(name, call, { queryMemory: DEFAULT_QUERY_MEMORY, ...flags });
}

async function answer(request: RequestText, flags: QueryFlags, command: Command): Promise<void> {
  const format = flags.format ?? (process.stdout.isTTY ? 'table' : undefined);
  const runner = runnerFor(request, flags);
  switch (requestKind(request.text)) {
    case 'update': {
      const { inserted, deleted } = await runner('update', request, flags);
      return tell(`Inserted ${countText(inserted, 'quad')} and deleted ${countText(deleted)}`);
    }
    case 'define':
    case 'refresh':
    case 'undefine':
      return changeIndex(request, flags);
    case 'get':
      await checkResultFormat(command, 'solutions', format);
      await runner('get', { ...request, format }, flags);
      return;
    default: {
      const form = queryForm(request.text);
      if (form) await checkResultFormat(command, form === 'select' || form === 'ask' ? 'solutions' : 'graph', format);
      await runner('query', { ...request, format }, flags);
    }
  }
}

async function explain(request: RequestText, flags: QueryFlags, command: Command): Promise<void> {
  const { format = 'text' } = flags;
  if (!['text', 'table', 'json'].includes(format)) command.error('error: --explain takes --format text or json');
  const explanation = await runnerFor(request, flags)('explain', request, flags);
  if (format === 'json') return printJson(explanation);
  const { explanationText } = await import('../../answer/explain.js');
  const { steps, rows, planningMilliseconds, executionMilliseconds } = explanation;
  const times = `planned in ${planningMilliseconds.toFixed(1)} ms, run in ${executionMilliseconds.toFixed(1)} ms`;
  if (explanation.spark)
    await print((await import('../../warehouse/query/request.js')).statementsText(explanation.spark));
  await print(`${explanationText(steps)}${countText(rows, 'row')}, ${times}\n`);
}
