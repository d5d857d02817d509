import { type Dataset, lubm } from '../data/datasets.js';
import { Random } from '../data/random.js';
import type { Endpoint, Engine } from '../engines/engine.js';
import { sparqlp } from '../engines/sparqlp.js';
import { type Answer, digestAnswer } from '../measure/answer.js';
import { bodyText, Connection, queryRequest, updateRequest } from '../measure/client.js';
import { attempt, Contest, failed } from '../measure/outcome.js';
import { median } from '../measure/statistics.js';
import type { Options } from '../options.js';
import { Campus, UB_PREFIX } from '../queries/lubm.js';
import { atMost, bar, figure, times, unlessFaulted } from '../report/report.js';
import { onEachEngine, type Suite } from '../suite.js';

interface Writes {
  insertMs: number;
  deleteMs: number;
  answers: Answer[];
}

const MOST_WRITES = 300;
const FEWEST_WRITES = 20;
const WARM_UP_WRITES = 10;

/** Enrols new students in courses all over the largest predicate, then removes them. Every write is read back. */
async function measureWrites(endpoint: Endpoint, universities: number, options: Options): Promise<Writes> {
  const connection = new Connection(endpoint.port, options.timeout);
  const [campus, random] = [new Campus(universities), new Random(options.seed)];
  const answers: Answer[] = [];

  async function write(verb: 'INSERT' | 'DELETE', index: number, course: string): Promise<number> {
    const enrolment = `<http://example.org/student/${index}> ub:takesCourse`;
    const request = updateRequest(endpoint, `${UB_PREFIX} ${verb} DATA { ${enrolment} ${course} }`);
    const start = performance.now();
    await connection.send(request);
    const ms = performance.now() - start;
    const reply = await connection.send(queryRequest(endpoint, `${UB_PREFIX} SELECT ?c { ${enrolment} ?c }`));
    const answer = digestAnswer(bodyText(reply));
    if (answer.rows !== (verb === 'INSERT' ? 1 : 0)) throw new Error(`${answer.rows} rows after ${verb} DATA`);
    if (verb === 'INSERT') answers.push(answer);
    return ms;
  }

  try {
    const courses: string[] = [];
    const [inserts, deletes]: number[][] = [[], []];
    const end = performance.now() + options.budget * 2000;
    while (courses.length < (performance.now() < end ? MOST_WRITES : FEWEST_WRITES)) {
      const course = campus.member(random, 'GraduateCourse');
      inserts.push(await write('INSERT', courses.length, course));
      courses.push(course);
    }
    for (const [index, course] of courses.entries()) deletes.push(await write('DELETE', index, course));
    return {
      insertMs: median(inserts.slice(WARM_UP_WRITES)),
      deleteMs: median(deletes.slice(WARM_UP_WRITES)),
      answers,
    };
  } finally {
    connection.close();
  }
}

export const suite: Suite = {
  async run(bench) {
    const { options, stores } = bench;
    async function measure(engine: Engine, dataset: Dataset, universities: number): Promise<Writes> {
      return stores.changing(await stores.open(engine, dataset), (server) =>
        measureWrites(server, universities, options),
      );
    }
    const dataset = lubm(options);
    const outcomes = await onEachEngine(bench, (engine) => measure(engine, dataset, options.universities));
    const contest = new Contest(outcomes);
    const large = outcomes.get('sparqlp');
    const small = large && (await attempt(() => measure(sparqlp, lubm(options, 1), 1)));
    const both = ({ insertMs, deleteMs }: Writes): number => insertMs + deleteMs;
    const growth = large && small && !failed(large) && !failed(small) ? both(large) / both(small) : undefined;
    const engines = [...outcomes.keys()];
    const row = (name: string, key: 'insertMs' | 'deleteMs'): string[] => [
      name,
      ...engines.map((engine) => contest.cell(engine, (writes) => figure(writes[key]))),
      times(contest.advantage((writes) => writes[key])),
      small && failed(small) ? small.failure : figure(small?.[key]),
    ];
    return {
      caption: `Median milliseconds for a write of one triple on ${dataset.title}.`,
      tables: [
        [
          ['Write', ...engines, 'Best peer ÷ sparqlp', 'sparqlp on LUBM(1)'],
          row('INSERT DATA', 'insertMs'),
          row('DELETE DATA', 'deleteMs'),
        ],
      ],
      targets: unlessFaulted(contest, [
        atMost('A write costs what it touches: within 2 times its time on LUBM(1)', growth, 2),
      ]),
      bars: bar('Small updates', contest.advantage(both)),
      figures: { engines: contest, small: small && { ...small, answers: undefined } },
    };
  },
};
