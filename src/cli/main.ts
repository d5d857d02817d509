#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { Command, CommanderError } from 'commander';
import { messageOf, SparqlpError } from '../errors.js';
import { register as backup } from './commands/backup.js';
import { register as check } from './commands/check.js';
import { register as dump } from './commands/dump.js';
import { register as exportParquet } from './commands/export.js';
import { register as infer } from './commands/infer.js';
import { register as load } from './commands/load.js';
import { register as partition } from './commands/partition.js';
import { register as patterns } from './commands/patterns.js';
import { register as query } from './commands/query.js';
import { register as schema } from './commands/schema.js';
import { register as serve } from './commands/serve.js';
import { register as stats } from './commands/stats.js';
import { register as worker } from './commands/worker.js';
import { examples } from './options.js';
import { OutputClosed, printable } from './output.js';
import { acceptWarehouse } from './warehouse-options.js';

/** In the order of `--help`. Each imports its heavy code only when it runs. */
const COMMANDS: ((program: Command) => void)[] = [
  load,
  serve,
  query,
  schema,
  partition,
  patterns,
  infer,
  worker,
  // Taking data out.
  dump,
  exportParquet,
  // Looking after a store.
  stats,
  backup,
  check,
];

const WAREHOUSE_COMMANDS = ['load', 'serve', 'query', 'patterns', 'worker'];

const FAILURE = 1;
const USAGE = 2;

function createProgram(): Command {
  const manifest = JSON.parse(readFileSync(new URL('../../../package.json', import.meta.url), 'utf8'));
  const program = new Command('sparqlp')
    .description(manifest.description)
    .version(manifest.version)
    .exitOverride()
    .showHelpAfterError('(--help shows the usage)')
    .configureOutput({ outputError: (text, write) => write(text.replace(/^error:/, 'sparqlp:')) })
    .addHelpText(
      'after',
      examples(
        'sparqlp load --store db data.ttl',
        "sparqlp query --store db 'SELECT * { ?s ?p ?o } LIMIT 10'",
        'sparqlp serve --store db',
      ),
    );
  for (const register of COMMANDS) register(program);
  for (const command of program.commands) if (WAREHOUSE_COMMANDS.includes(command.name())) acceptWarehouse(command);
  return program;
}

/** Tells the user, and returns the exit code. */
function report(error: unknown): number {
  if (error instanceof OutputClosed) return 0;
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : USAGE;
  const isExpected = error instanceof SparqlpError || (error instanceof Error && 'syscall' in error);
  const text = isExpected ? messageOf(error) : `internal error: ${error instanceof Error ? error.stack : error}`;
  process.stderr.write(`sparqlp: ${printable(text)}\n`);
  return FAILURE;
}

// A failed write is reported to its callback; unheard, the stream's event would also end the process.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});

try {
  await createProgram().parseAsync();
} catch (error) {
  process.exitCode = report(error);
}
