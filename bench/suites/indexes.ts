import { lubmClosure } from '../data/datasets.js';
import { Random } from '../data/random.js';
import type { Endpoint } from '../engines/engine.js';
import { sparqlp } from '../engines/sparqlp.js';
import { type Build, IndexClient } from '../measure/index-client.js';
import { mean, median } from '../measure/statistics.js';
import { measureThroughput, type Rate } from '../measure/throughput.js';
import type { Options } from '../options.js';
import {
  defineText,
  type IndexDefinition,
  MORE_ENROLMENT_INDEXES,
  PREDICATES,
  SHARING,
  STUDENTS,
  TIMETABLE,
} from '../queries/indexes.js';
import { Campus } from '../queries/lubm.js';
import { RATE_UNITS, showRate } from '../report/rate-table.js';
import { atLeast, atMost, figure, megabytes, times } from '../report/report.js';
import { requireSparqlp, type Suite } from '../suite.js';

type Define = Build & { plainMs: number };
type Writes = { ms: number; perSecond: number };

const SERVED = [STUDENTS, TIMETABLE];
const CLIENTS = [1, 2, 4, 8, 16, 32, 64, 128];
const STAGES = ['selectivity', 'joining', 'grouping', 'loading', 'switching'];
const RUNS = 5;
const KEYS = 1200;
const ENROLMENTS = 300;

/** The run of median time, after one to warm up. */
async function typical<Run extends { ms: number }>(run: () => Promise<Run>): Promise<Run> {
  const runs: Run[] = [];
  for (let count = 0; count <= RUNS; count++) runs.push(await run());
  return runs.slice(1).sort((a, b) => a.ms - b.ms)[RUNS >> 1];
}

function stageMs({ stages }: Build, stage: string): number | undefined {
  return stages.find(({ name }) => name === stage)?.milliseconds;
}

/** Changes every predicate and changes it back, which leaves nothing to recycle. Then builds `after`, if given. */
function measureBuild(client: IndexClient, definition: IndexDefinition, after?: IndexDefinition): Promise<Build> {
  const triples = PREDICATES.map((predicate) => `<urn:bench:s> ${predicate} <urn:bench:o> .`).join(' ');
  return typical(async () => {
    await client.update(`INSERT DATA { ${triples} } ; DELETE DATA { ${triples} }`);
    if (after) await client.build(defineText(after));
    const build = await client.build(defineText(definition));
    for (const { name } of after ? [definition, after] : [definition]) await client.update(`UNDEFINE ${name}`);
    const isRecycled = build.stages.some(({ notes }) => notes.some((note) => note.startsWith('recycled')));
    if (isRecycled !== (after !== undefined))
      throw new Error(`${definition.name} ${isRecycled ? 'did' : 'did not'} recycle`);
    return build;
  });
}

async function measureDefine(client: IndexClient, definition: IndexDefinition): Promise<Define> {
  const { parameter, columns, body } = definition;
  const plain = await typical(() => client.query(`SELECT ${parameter} ${columns} { ${body} }`));
  const build = await measureBuild(client, definition);
  if (build.rows !== plain.rows()) throw new Error(`${definition.name} has other rows than its query`);
  return { ...build, plainMs: plain.ms };
}

/** For each of `SERVED`. */
async function measureGets(endpoint: Endpoint, clients: number[], options: Options): Promise<Rate[][]> {
  const client = new IndexClient(endpoint);
  const [campus, random] = [new Campus(options.universities), new Random(options.seed)];
  const rates: Rate[][] = [];
  for (const definition of SERVED) {
    const keys = new Set(Array.from({ length: KEYS }, () => definition.drawKey(campus, random)));
    await client.build(defineText(definition));
    const result = await measureThroughput(
      endpoint,
      [...keys].map((key) => `GET ${definition.name}(${key})`),
      clients,
      options,
    );
    if (result.answers.some(({ rows }) => rows === 0)) throw new Error(`${definition.name} lacks a key`);
    await client.update(`UNDEFINE ${definition.name}`);
    rates.push(result.rates);
  }
  client.close();
  return rates;
}

/** Enrols students in a course of their own and takes them out again. Each write changes one small key of the timetable. */
async function measureWrites(client: IndexClient, indexes: IndexDefinition[], options: Options): Promise<Writes> {
  const [campus, random] = [new Campus(options.universities), new Random(options.seed)];
  const course = '<urn:bench:course> ub:name "Extra" . <urn:bench:teacher> ub:teacherOf <urn:bench:course>';
  await client.update(`INSERT DATA { ${course} }`);
  for (const definition of indexes) await client.build(defineText(definition));
  const spent: number[] = [];
  for (let count = 0; count < ENROLMENTS * 2; count++) {
    const student = TIMETABLE.drawKey(campus, random);
    const rows: number[] = [];
    for (const verb of ['INSERT', 'DELETE']) {
      spent.push(await client.update(`${verb} DATA { ${student} ub:takesCourse <urn:bench:course> }`));
      if (indexes.length > 0) rows.push((await client.query(`GET timetable(${student})`)).rows());
    }
    if (indexes.length > 0 && rows[0] !== rows[1] + 1) throw new Error(`the timetable of ${student} missed a write`);
  }
  await client.checkNoRebuild();
  for (const { name } of indexes) await client.update(`UNDEFINE ${name}`);
  await client.update(`DELETE DATA { ${course} }`);
  const warm = spent.slice(spent.length / 2);
  return { ms: median(warm), perSecond: 1000 / mean(warm) };
}

export const suite: Suite = {
  async run(bench) {
    requireSparqlp(bench);
    const { options, stores } = bench;
    const dataset = lubmClosure(options);
    const indexSets = [[], [TIMETABLE], [TIMETABLE, ...MORE_ENROLMENT_INDEXES]];
    const measured = await stores.changing(await stores.open(sparqlp, dataset), async (server) => {
      const client = new IndexClient(server);
      const defines: Define[] = [];
      const recycling: Build[][] = [];
      const writes: Writes[] = [];
      for (const definition of SERVED) defines.push(await measureDefine(client, definition));
      for (const [first, second] of SHARING)
        recycling.push([await measureBuild(client, second), await measureBuild(client, second, first)]);
      const gets = await measureGets(server, CLIENTS, options);
      for (const indexes of indexSets) writes.push(await measureWrites(client, indexes, options));
      client.close();
      return { defines, recycling, gets, writes };
    });
    const { defines, recycling, gets, writes } = measured;
    const ofOne = options.universities === 1 ? options : { ...options, universities: 1, data: undefined };
    const smallGets = await stores.changing(await stores.open(sparqlp, lubmClosure(ofOne)), (server) =>
      measureGets(server, [1], ofOne),
    );
    const names = SERVED.map(({ name }) => name);
    return {
      caption: `Pattern indexes on ${dataset.title}, over HTTP. Times are median milliseconds; the plain query sends every row as JSON. GET: ${RATE_UNITS.toLowerCase()}, with terms decoded.`,
      tables: [
        [
          ['DEFINE', 'Keys', 'Rows', 'MB', ...STAGES, 'In all', 'Plain query'],
          ...defines.map((build, i) => [
            names[i],
            ...[build.keys, build.rows].map((count) => count.toLocaleString('en')),
            megabytes(build.bytes),
            ...[...STAGES.map((stage) => stageMs(build, stage)), build.ms, build.plainMs].map(figure),
          ]),
        ],
        [
          ['Recycling', 'Joining alone', 'Joining after', 'DEFINE alone', 'DEFINE after', 'Gain'],
          ...recycling.map(([alone, after], i) => [
            `${SHARING[i][1].name} after ${SHARING[i][0].name}`,
            ...[stageMs(alone, 'joining'), stageMs(after, 'joining'), alone.ms, after.ms].map(figure),
            times(alone.ms / after.ms),
          ]),
        ],
        [
          ['Clients of GET', ...names],
          ...CLIENTS.map((clients, place) => [`${clients}`, ...gets.map((rates) => showRate(rates[place]))]),
          ['1, on LUBM(1)', ...smallGets.map(([rate]) => showRate(rate))],
        ],
        [
          ['Indexes that a write affects', 'One-triple write', 'Writes per second'],
          ...writes.map(({ ms, perSecond }, i) => [`${indexSets[i].length}`, figure(ms), figure(perSecond)]),
        ],
      ],
      targets: [
        ...defines.map(({ ms, plainMs }, i) =>
          atMost(`DEFINE ${names[i]} within 3 times its plain query`, ms / plainMs, 3),
        ),
        ...gets.map(([rate], i) =>
          atMost(
            `GET ${names[i]} within 1.5 times its latency on LUBM(1)`,
            rate.medianMs / smallGets[i][0].medianMs,
            1.5,
          ),
        ),
        atLeast(
          'A write that changes a small key at least 100 times cheaper than building its index',
          defines[SERVED.indexOf(TIMETABLE)].ms / writes[1].ms,
          100,
        ),
      ],
      figures: { ...measured, smallGets },
    };
  },
};
