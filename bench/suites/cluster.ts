import { createReadStream, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { SPARK_VERSION, startSpark } from '../../scripts/services/spark.js';
import { lubm } from '../data/datasets.js';
import { universityIri } from '../data/lubm.js';
import { type Build, Site } from '../measure/warehouse.js';
import { figure, megabytes, percent, times } from '../report/report.js';
import type { Suite } from '../suite.js';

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
/** About a department, so that no join is empty and Spark runs every step. */
const SAMPLE_BYTES = 1 << 20;
const BILLION = 1e9;

interface Selection {
  name: string;
  rows: number;
  readOfAll: number;
  readOfSelected: number;
  milliseconds: number;
}

interface Figures {
  embedded: Build;
  /** With one executor. */
  sample: Build;
  one: Build;
  two: Build;
  selections: Selection[];
  redisBytes: number;
}

async function measure(file: string, folder: string, newSite: (spark?: string) => Site): Promise<Figures> {
  const sampleFile = join(folder, 'sample.nt');
  const head = Buffer.concat(await createReadStream(file, { end: SAMPLE_BYTES }).toArray());
  writeFileSync(sampleFile, head.subarray(0, head.lastIndexOf('\n') + 1));
  const reference = newSite();
  const embedded = await reference.build(file, DEFINITIONS);

  async function onSpark<Result>(executors: number, work: (url: string) => Promise<Result>): Promise<Result> {
    console.error(`${executors} of 2 executors: measuring`);
    const spark = await startSpark({
      folder: join(folder, `spark-${executors}`),
      workers: executors,
      quickStart: true,
    });
    try {
      await newSite(spark.url).build(sampleFile, DEFINITIONS);
      return await work(spark.url);
    } finally {
      await spark.stop();
    }
  }

  async function checkedBuild(site: Site): Promise<Build> {
    const build = await site.build(file, DEFINITIONS);
    if (build.triples !== embedded.triples || build.digest !== embedded.digest) {
      throw new Error("the warehouse's triples or indexes differ from the embedded store's");
    }
    return build;
  }

  const single = await onSpark(1, async (url) => ({
    sample: await newSite(url).build(sampleFile, DEFINITIONS),
    one: await checkedBuild(newSite(url)),
  }));
  return onSpark(2, async (url) => {
    const site = newSite(url);
    const two = await checkedBuild(site);
    const selections: Selection[] = [];
    for (const [name, query] of Object.entries(QUERIES)) {
      const [all, selected] = [await site.query(query, false), await site.query(query, true)];
      const { rows, digest } = (await reference.query(query, true)).answer;
      if ([all, selected].some(({ answer }) => answer.digest !== digest)) {
        throw new Error(`the warehouse's answer differs from the embedded store's: ${query}`);
      }
      const { milliseconds } = selected;
      selections.push({ name, rows, readOfAll: all.rowsRead, readOfSelected: selected.rowsRead, milliseconds });
    }
    return { embedded, ...single, two, selections, redisBytes: await site.redisBytes() };
  });
}

function seconds({ stages }: Build, work: string, only?: string): number {
  const wanted = stages[work].filter(({ name }) => name === (only ?? name));
  return wanted.reduce((sum, { milliseconds }) => sum + milliseconds / 1000, 0);
}

function stageTable({ embedded, one, two }: Figures): string[][] {
  const rows = Object.entries(one.stages).flatMap(([work, stages]) =>
    [...stages.map(({ name }) => name), undefined].map((stage) => {
      const [a, b] = [one, two].map((build) => seconds(build, work, stage));
      return [
        work,
        stage ?? '**all**',
        figure(a),
        figure(b),
        times(a / b),
        stage ? '' : figure(seconds(embedded, work)),
      ];
    }),
  );
  return [['Work', 'Stage', '1 executor (s)', '2 executors (s)', 'Speed-up', 'Embedded (s)'], ...rows];
}

function selectionTable({ selections }: Figures): string[][] {
  const rows = selections.map(({ name, rows, readOfAll, readOfSelected, milliseconds }) => [
    name,
    ...[rows, readOfAll, readOfSelected].map((count) => count.toLocaleString('en')),
    percent(readOfSelected / readOfAll),
    figure(milliseconds),
  ]);
  return [
    ['Query', 'Rows', 'Rows read, all partitions', 'Rows read, selected', 'Share', 'Time, selected (ms)'],
    ...rows,
  ];
}

/** The line through the sample's time and the whole data's. Where noise hides its slope, there is no estimate. */
function timeEstimate({ sample, one }: Figures): string[][] {
  const rows = Object.keys(one.stages).map((work) => {
    const slope = (seconds(one, work) - seconds(sample, work)) / (one.triples - sample.triples);
    if (!(slope > 0)) return [work, figure(seconds(sample, work)), '–', '–'];
    const fixed = seconds(sample, work) - slope * sample.triples;
    return [work, figure(fixed), figure(slope * 1e6), figure((fixed + slope * BILLION) / 3600)];
  });
  return [
    ['Time on one executor', 'Fixed (s)', 'Per million triples (s)', '**Estimate**, a billion triples (core-hours)'],
    ...rows,
  ];
}

function spaceEstimate({ two, redisBytes }: Figures): string[][] {
  const sizes = {
    'One version on disk': two.versionBytes,
    'A first load at its peak, on disk': two.peakBytes,
    [`Both indexes in Redis, ${figure(two.indexRows)} rows`]: redisBytes,
  };
  const rows = Object.entries(sizes).map(([name, bytes]) => [
    name,
    megabytes(bytes),
    figure(((bytes / two.triples) * BILLION) / 1e9),
  ]);
  return [['Space', 'Measured (MB)', '**Estimate**, a billion triples (GB)'], ...rows];
}

export const suite: Suite = {
  optIn: true,
  async run({ options }) {
    const dataset = lubm(options, options.clusterUniversities);
    const folder = mkdtempSync(join(tmpdir(), 'sparqlp-bench-'));
    const sites: Site[] = [];
    try {
      const figures = await measure(
        await dataset.file(),
        folder,
        (spark) => sites[sites.push(new Site(folder, spark)) - 1],
      );
      return {
        caption:
          `${dataset.title}, ${figure(figures.one.triples)} triples, in Spark ${SPARK_VERSION} with one core to an executor ` +
          'and JVMs without their optimising compiler. The driver and sparqlp share the machine with the executors. ' +
          `Each figure is one run, after a warm-up on the first ${figure(figures.sample.triples)} triples. Every key of ` +
          "both indexes, and every query's answer, equals the embedded store's. The last two tables extrapolate; " +
          '[Sizing](cluster.md#sizing) says how.',
        tables: [stageTable, selectionTable, timeEstimate, spaceEstimate].map((table) => table(figures)),
        targets: [],
        figures,
      };
    } finally {
      for (const site of sites) site.close();
      rmSync(folder, { recursive: true, force: true });
    }
  },
};
