import { closeSync, openSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { mavenClasspath } from '../../scripts/services/install.js';
import { freePort, run, Service } from '../../scripts/services/process.js';
import { bytesOnDisk, type Engine, timed } from './engine.js';

const VERSION = '5.6.0';

async function java(mainClass: string, ...args: string[]): Promise<string[]> {
  const classpath = await mavenClasspath('fuseki', [
    `org.apache.jena:jena-fuseki-main:${VERSION}`,
    `org.apache.jena:jena-cmds:${VERSION}`,
    'org.apache.logging.log4j:log4j-slf4j2-impl:2.25.2',
    'org.apache.logging.log4j:log4j-core:2.25.2',
  ]);
  // TDB2 maps its indexes outside the heap, so a larger heap would only take memory from them.
  return ['-Xmx4G', '-XX:+UseParallelGC', '-cp', classpath, mainClass, ...args];
}

/** Gives the optimiser its statistics. They are written aside first, because opening the store reads that file. */
async function writeStatistics(directory: string): Promise<void> {
  const draft = join(directory, 'stats.draft');
  const stdout = openSync(draft, 'w');
  await run('java', await java('tdb2.tdbstats', '--loc', directory), { stdout }).finally(() => closeSync(stdout));
  renameSync(draft, join(directory, 'Data-0001', 'stats.opt'));
}

export const fuseki: Engine = {
  name: 'fuseki',

  async install() {
    await run('java', await java('tdb2.tdbloader', '--version'));
    return `${VERSION} (TDB2)`;
  },

  async load(file, directory) {
    const args = await java('tdb2.tdbloader', '--loader=parallel', '--loc', directory, file);
    const [seconds, loader] = await timed(() => run('java', args));
    await writeStatistics(directory);
    return { seconds, bytes: bytesOnDisk(directory), peakMemory: loader.peakMemory() };
  },

  async start(directory) {
    const port = await freePort();
    const flags = ['--localhost', `--port=${port}`, '--quiet', '--update', '--tdb2', `--loc=${directory}`, '/data'];
    const service = new Service('java', await java('org.apache.jena.fuseki.main.cmds.FusekiMainCmd', ...flags));
    return { port, queryPath: '/data/query', updatePath: '/data/update', service };
  },
};
