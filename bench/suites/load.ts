import { lubm } from '../data/datasets.js';
import type { Load } from '../engines/engine.js';
import { type Answer, digestAnswer, parseRows } from '../measure/answer.js';
import { bodyText, queryRequest, sendOnce } from '../measure/client.js';
import { Contest, failed } from '../measure/outcome.js';
import { serving } from '../measure/stores.js';
import { atLeast, atMost, bar, figure, megabytes, times, unlessFaulted } from '../report/report.js';
import { onEachEngine, type Suite } from '../suite.js';

interface Loaded extends Load {
  reused: boolean;
  triples: number;
  startSeconds: number;
  /** The count of triples, which shows that every engine loaded all of them. */
  answers: Answer[];
}

const COUNT = 'SELECT (COUNT(*) AS ?n) { ?s ?p ?o }';

const MEASURES: [name: string, value: (loaded: Loaded) => number, show: (value: number) => string][] = [
  ['Load (s)', ({ seconds }) => seconds, figure],
  ['On disk (MB)', ({ bytes }) => bytes, megabytes],
  ['Bytes per triple', ({ bytes, triples }) => bytes / triples, figure],
  ['Peak memory in load (MB)', ({ peakMemory }) => peakMemory, megabytes],
  ['Start to first answer (s)', ({ startSeconds }) => startSeconds, figure],
];

export const suite: Suite = {
  async run(bench) {
    const dataset = lubm(bench.options);
    const outcomes = await onEachEngine(bench, async (engine): Promise<Loaded> => {
      const store = await bench.stores.open(engine, dataset);
      return serving(store, async (server) => {
        const json = bodyText(await sendOnce(server.port, queryRequest(server, COUNT), 300));
        const triples = Number(parseRows(json)[0].n.value);
        const { startSeconds } = server;
        return { ...store.load, reused: store.reused, triples, startSeconds, answers: [digestAnswer(json)] };
      });
    });
    const contest = new Contest(outcomes);
    const engines = [...outcomes.keys()];
    const loaded = [...outcomes].filter((entry): entry is [string, Loaded] => !failed(entry[1]));
    const reused = loaded.filter(([, each]) => each.reused).map(([engine]) => engine);
    const own = new Map(loaded).get('sparqlp');
    const speed = contest.advantage(({ seconds }) => seconds);
    const size = contest.advantage(({ bytes }) => bytes);
    const overVirtuoso = contest.advantage(({ seconds }) => seconds, ['virtuoso']);
    return {
      caption: `Loading ${dataset.title}.${reused.length > 0 ? ` Loaded in an earlier run: ${reused.join(', ')}.` : ''}`,
      tables: [
        [
          ['Measure', ...engines, 'Best peer ÷ sparqlp'],
          ['Triples', ...engines.map((engine) => contest.cell(engine, ({ triples }) => figure(triples))), ''],
          ...MEASURES.map(([name, value, show]) => [
            name,
            ...engines.map((engine) => contest.cell(engine, (each) => show(value(each)))),
            times(contest.advantage(value)),
          ]),
        ],
      ],
      targets: unlessFaulted(contest, [
        atLeast('Load at least 1.5 times as fast as the fastest peer', speed, 1.5),
        atLeast('Load at least 2 times as fast as Virtuoso', overVirtuoso, 2),
        atLeast('The smallest store', size, 1),
        atMost('At most 18 bytes a triple', own && own.bytes / own.triples, 18, figure),
        atMost('Answering within 2 s of its start', own?.startSeconds, 2, figure),
      ]),
      bars: [...bar('Load time', speed), ...bar('Size on disk', size)],
      figures: contest,
    };
  },
};
