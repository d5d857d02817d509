import { mkdirSync, rmSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { availableParallelism, totalmem } from 'node:os';
import { join } from 'node:path';
import { aptProgram, programVersion } from '../../scripts/services/install.js';
import { freePort, LOOPBACK, run, Service } from '../../scripts/services/process.js';
import { type Engine, type Server, timed } from './engine.js';

/** Virtuoso has no unnamed graph, so requests name this one as their default. */
const GRAPH = 'urn:bench:default';
const PAGE_BYTES = 8192;
/** Blank node labels belong to one file, so small data, where a second loader gains little, is left whole. */
const SPLIT_FROM_BYTES = 30e6;

export const virtuoso: Engine = {
  name: 'virtuoso',

  async install() {
    return programVersion(await aptProgram('virtuoso-t', 'virtuoso-opensource-7-bin'), ['-?'], /\d+\.\d+\.\d+/);
  },

  /** Neither creating the empty database nor cutting the file into a part for each loader is timed. */
  async load(file, directory) {
    const input = join(directory, 'input');
    const loaders = await divide(file, input);
    const { service, sqlPort } = await launch(directory, statSync(file).size);
    try {
      await service.waitUntilUp(() => sql(sqlPort, 'grant SPARQL_UPDATE to "SPARQL"'));
      await sql(sqlPort, `ld_dir('input', '*.nt', '${GRAPH}')`);
      const [seconds] = await timed(async () => {
        await Promise.all(Array.from({ length: loaders }, () => sql(sqlPort, 'rdf_loader_run()')));
        await sql(sqlPort, 'checkpoint');
      });
      const faults = await sql(sqlPort, 'select ll_error from load_list where ll_error is not null or ll_state <> 2');
      if (!/^0 Rows/m.test(faults)) throw new Error(`the bulk loader failed:\n${faults}`);
      return { seconds, bytes: await usedBytes(sqlPort), peakMemory: service.peakMemory() };
    } finally {
      await service.stop();
      rmSync(input, { recursive: true });
    }
  },

  start: (directory) => launch(directory, statSync(join(directory, 'virtuoso.db')).size),
};

async function divide(file: string, input: string): Promise<number> {
  mkdirSync(input);
  if (statSync(file).size < SPLIT_FROM_BYTES) {
    symlinkSync(file, join(input, 'whole.nt'));
    return 1;
  }
  const parts = availableParallelism();
  await run('split', ['-n', `l/${parts}`, '--additional-suffix=.nt', file, join(input, 'part-')]);
  return parts;
}

async function launch(directory: string, dataBytes: number): Promise<Server & { sqlPort: number }> {
  const port = await freePort();
  let sqlPort = port;
  while (sqlPort === port) sqlPort = await freePort();
  writeFileSync(join(directory, 'virtuoso.ini'), settings(port, sqlPort, dataBytes));
  const service = new Service('virtuoso-t', ['+foreground', '+configfile', 'virtuoso.ini'], { cwd: directory });
  const path = `/sparql?default-graph-uri=${encodeURIComponent(GRAPH)}`;
  return { port, sqlPort, queryPath: path, updatePath: path, service };
}

/** Runs a statement as the administrator that every new database has. */
async function sql(port: number, statement: string): Promise<string> {
  const { output } = await run('isql-vt', [`${LOOPBACK}:${port}`, 'dba', 'dba', `exec=${statement};`]);
  if (output.includes('*** Error')) throw new Error(output);
  return output;
}

/** The database file grows in large steps; only its pages in use count. */
async function usedBytes(port: number): Promise<number> {
  const output = await sql(port, "status(''); select sys_stat('st_db_pages') - sys_stat('st_db_free_pages')");
  const pages = output.match(/^\d+\s*$/gm)?.at(-1);
  if (!pages) throw new Error(`no page count in:\n${output}`);
  return Number(pages) * PAGE_BYTES;
}

function settings(port: number, sqlPort: number, dataBytes: number): string {
  // Enough buffers for all the data and for temporary pages, within two thirds of memory. More only slow the start.
  const buffers = Math.round(Math.min(dataBytes + 1e9, (totalmem() * 2) / 3) / PAGE_BYTES);
  return `[Database]
DatabaseFile = virtuoso.db
ErrorLogFile = virtuoso.log
LockFile = virtuoso.lck
TransactionFile = virtuoso.trx
xa_persistent_file = virtuoso.pxa
MaxCheckpointRemap = ${buffers >> 2}
TempStorage = TempDatabase

[TempDatabase]
DatabaseFile = virtuoso-temp.db
TransactionFile = virtuoso-temp.trx

[Parameters]
ServerPort = ${LOOPBACK}:${sqlPort}
DisableUnixSocket = 1
CaseMode = 2
DirsAllowed = ., input
CheckpointInterval = 0
MaxClientConnections = 200
NumberOfBuffers = ${buffers}
MaxDirtyBuffers = ${Math.round(buffers * 0.75)}
MaxQueryMem = 2G
VectorSize = 1000
MaxVectorSize = 1000000
AdjustVectorSize = 0
ThreadsPerQuery = ${availableParallelism()}
AsyncQueueMaxThreads = ${Math.max(10, availableParallelism() * 2)}

[HTTPServer]
ServerPort = ${LOOPBACK}:${port}
ServerThreads = 150
MaxClientConnections = 150
MaxKeepAlives = 150
KeepAliveTimeout = 60
EnabledGzipContent = 0

[SPARQL]
ResultSetMaxRows = 100000000
MaxQueryCostEstimationTime = 0
MaxQueryExecutionTime = 0
`;
}
