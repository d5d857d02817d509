import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { SPARK_VERSION, startSpark } from '../../scripts/services/spark.js';
import { type CallOf, type CommandName, type ResultOf, runCommand } from '../../src/commands/commands.js';
import { localTask } from '../../src/commands/local-task.js';
import type { StageReport } from '../../src/patterns/build/stages.js';
import { Store } from '../../src/store/store.js';
import { lubm } from '../data/datasets.js';
import { universityIri } from '../data/lubm.js';
import { bytesOnDisk } from '../engines/engine.js';
import { UB_PREFIX } from '../queries/lubm.js';
import { figure, percent, times } from '../report/report.js';
import type { Suite } from '../suite.js';

type Stage = Pick<StageReport, 'name' | 'milliseconds'>;

interface Run {
  triples: number;
  bytes: number;
  indexRows: number;
  /** By what was run. */
  stages: Record<string, Stage[]>;
  selections: { name: string; rows: number; selected: number; all: number; milliseconds: number }[];
}

const MEMBERS = '?s a ub:UndergraduateStudent; ub:memberOf ?d . ?d a ub:Department; ub:subOrganizationOf ?u';
/** The first is LUBM's query 8 by university, and the second can recycle its joins. */
const DEFINITIONS = {
  DEFINE: `DEFINE mail(?u) AS SELECT ?s ?d ?mail { ${MEMBERS} . ?s ub:emailAddress ?mail }`,
  'DEFINE, recycling': `DEFINE card(?s) AS SELECT ?u ?mail ?name { ${MEMBERS} . ?s ub:emailAddress ?mail; ub:name ?name }`,
};
const QUERIES = {
  'Professors by name': 'SELECT * { ?p a ub:FullProfessor; ub:name ?name; ub:emailAddress ?mail }',
  'Courses and their teachers': 'SELECT * { ?p ub:teacherOf ?c . ?c ub:name ?name }',
  'All about departments': 'SELECT * { ?d a ub:Department; ?p ?o }',
  'Students of a university': `SELECT * { ${MEMBERS.replace('?u', `<${universityIri(0)}>`)} . ?s ub:name ?name }`,
};
const BILLION = 1e9;

async function measure(file: string, executors: number): Promise<Run> {
  console.error(`${executors} of 2 executors: measuring`);
  const folder = mkdtempSync(join(tmpdir(), 'sparqlp-bench-'));
  const spark = await startSpark({ folder: join(folder, 'spark'), workers: executors, quickStart: true });
  const store = new Store(join(folder, 'catalog'), { create: true });
  const warehouse = { folder: join(folder, 'warehouse'), spark: spark.url };
  const run = <Name extends CommandName>(
    name: Name,
    call: CallOf<Name>,
    sourceSelection = true,
  ): Promise<ResultOf<Name>> =>
    runCommand(name, call, localTask(store, { settings: { warehouse, sourceSelection, indexRewrite: false } }));
  try {
    const load = await run('load', { paths: [file] });
    const result: Run = {
      triples: load.added,
      bytes: bytesOnDisk(warehouse.folder),
      indexRows: 0,
      stages: { Load: load.stages ?? [] },
      selections: [],
    };
    for (const [name, text] of Object.entries(DEFINITIONS)) {
      const { stages, rows = 0 } = await run('define', { text: `${UB_PREFIX} ${text}` });
      result.stages[name] = stages;
      result.indexRows += rows;
    }
    // Rows read do not depend on the executors.
    for (const [name, query] of executors === 2 ? Object.entries(QUERIES) : []) {
      const call = { text: `${UB_PREFIX} ${query}` };
      const [without, narrowed] = [await run('explain', call, false), await run('explain', call)];
      if (without.rows !== narrowed.rows) throw new Error(`partition selection changes the answer to ${query}`);
      const [all, selected] = [without, narrowed].map(
        (it) => it.spark?.reduce((sum, { rowsRead }) => sum + rowsRead, 0) ?? 0,
      );
      result.selections.push({ name, rows: narrowed.rows, selected, all, milliseconds: narrowed.planningMilliseconds });
    }
    return result;
  } finally {
    store.close();
    await spark.stop();
    rmSync(folder, { recursive: true, force: true });
  }
}

function seconds(stages: Stage[], only?: string): number {
  return stages.reduce((sum, { name, milliseconds }) => sum + ((only ?? name) === name ? milliseconds / 1000 : 0), 0);
}

export const suite: Suite = {
  optIn: true,
  async run({ options }) {
    const dataset = lubm(options, options.clusterUniversities);
    const file = await dataset.file();
    const [one, two] = [await measure(file, 1), await measure(file, 2)];
    if (one.triples !== two.triples || one.indexRows !== two.indexRows) {
      throw new Error('one and two executors give different results');
    }
    const stageRows = Object.entries(one.stages).flatMap(([work, stages]) =>
      [...stages.map(({ name }) => name), undefined].map((stage) => {
        const [a, b] = [one, two].map((run) => seconds(run.stages[work], stage));
        return [work, stage ?? '**all**', figure(a), figure(b), times(a / b)];
      }),
    );
    const coreHours = (work: string): string => figure(((seconds(one.stages[work]) / 3600) * BILLION) / one.triples);
    return {
      caption:
        `${dataset.title}, ${figure(one.triples)} triples, in Spark ${SPARK_VERSION} on this machine, with one core to an ` +
        'executor. Each figure is one run on a newly started cluster, so it includes the warming up of the JVMs, ' +
        'which run without their optimising compiler.',
      tables: [
        [['Work', 'Stage', '1 executor (s)', '2 executors (s)', 'Speed-up'], ...stageRows],
        [
          ['Query', 'Rows', 'Rows read, all partitions', 'Rows read, selected', 'Share', 'Time, selected (ms)'],
          ...two.selections.map(({ name, rows, all, selected, milliseconds }) => [
            name,
            ...[rows, all, selected].map((count) => count.toLocaleString('en')),
            percent(selected / all),
            figure(milliseconds),
          ]),
        ],
        [
          ['Estimate for a billion triples, in proportion to this run with one executor', ''],
          ['Load (core-hours)', coreHours('Load')],
          ['DEFINE (core-hours)', coreHours('DEFINE')],
          ['One version on disk (GB)', figure(one.bytes / one.triples)],
        ],
      ],
      targets: [],
      figures: { one, two },
    };
  },
};
