import { parseRequest } from '../../grammar/parse.js';
import type { Query } from '../../src/algebra/request.js';
import type { ResultDocument } from '../../src/answer/decode.js';
import type { ExplainedStep } from '../../src/answer/explain.js';
import { runCommand } from '../../src/commands/commands.js';
import { localTask } from '../../src/commands/local-task.js';
import { DEFAULT_LAYOUT } from '../../src/partition/options.js';
import { measureWorkload, type WorkloadMeasures } from '../../src/partition/workload.js';
import { planPattern } from '../../src/plan/planner.js';
import { storeSource } from '../../src/schema/triple-source.js';
import { Store } from '../../src/store/store.js';
import { lubmClosure } from '../data/datasets.js';
import { Random } from '../data/random.js';
import { sparqlp } from '../engines/sparqlp.js';
import { geometricMean, median } from '../measure/statistics.js';
import { lubmQueries } from '../queries/lubm.js';
import { selected } from '../queries/query.js';
import { atLeast, atMost, figure, percent, times } from '../report/report.js';
import { requireSparqlp, type Suite } from '../suite.js';

const MAX_RUNS = 200;

/** A connection of its own for each setting, since plans are cached by connection. */
class Client {
  readonly store: Store;

  constructor(
    directory: string,
    private readonly sourceSelection: boolean,
  ) {
    this.store = new Store(directory);
  }

  async answer(text: string): Promise<Uint8Array[]> {
    const parts: Uint8Array[] = [];
    const send = async ({ chunks }: ResultDocument): Promise<void> => {
      for await (const chunk of chunks) parts.push(chunk);
    };
    const settings = { sourceSelection: this.sourceSelection };
    await runCommand('query', { text, format: 'tsv' }, localTask(this.store, { settings, send }));
    return parts;
  }

  async rowsRead(text: string): Promise<number> {
    const total = (steps: ExplainedStep[]): number =>
      steps.reduce((sum, { rowsRead, pipelines }) => sum + rowsRead + total(pipelines.flat()), 0);
    const task = localTask(this.store, { settings: { sourceSelection: this.sourceSelection } });
    return total((await runCommand('explain', { text }, task)).steps);
  }
}

/** Median milliseconds for each client. They take turns, and each run's text is new, so it is planned again. */
async function timeInTurns(clients: Client[], text: string, seconds: number): Promise<number[]> {
  const answers = new Set<string>();
  for (const client of clients)
    answers.add(`${Buffer.concat(await client.answer(text))}`.split('\n').sort().join('\n'));
  if (answers.size > 1) throw new Error(`source selection changes the answer to ${text}`);
  const samples = clients.map((): number[] => []);
  const end = performance.now() + seconds * 1000;
  for (let run = 0; run < 5 || (run < MAX_RUNS && performance.now() < end); run++) {
    for (const at of run % 2 === 0 ? [0, 1] : [1, 0]) {
      const started = performance.now();
      await clients[at].answer(text + ' '.repeat(run + 1));
      samples[at].push(performance.now() - started);
    }
  }
  return samples.map(median);
}

export const suite: Suite = {
  async run(bench) {
    requireSparqlp(bench);
    const { options } = bench;
    const dataset = lubmClosure(options);
    const { directory } = await bench.stores.open(sparqlp, dataset);
    const random = new Random(options.seed);
    const queries = selected(lubmQueries(options.universities), options).map((it) => ({
      ...it,
      text: it.text(random),
    }));
    const clients = [true, false].map((sourceSelection) => new Client(directory, sourceSelection));
    try {
      const { store } = clients[0];
      const strategies = await store.read(() => {
        const plans = queries.map(({ name, text }) => ({
          name,
          plan: planPattern((parseRequest(text) as Query).pattern, store),
        }));
        return measureWorkload(
          store,
          storeSource(store, () => {}),
          plans,
          DEFAULT_LAYOUT.partitions,
        );
      });
      const runs: { rowsRead: number[]; milliseconds: number[] }[] = [];
      for (const { text } of queries) {
        const rowsRead = [await clients[0].rowsRead(text), await clients[1].rowsRead(text)];
        runs.push({ rowsRead, milliseconds: await timeInTurns(clients, text, options.budget) });
      }
      const [dap] = strategies;
      const reduction = (it: WorkloadMeasures): number => 1 - it.rowsAccessed / it.tableRows;
      const row = (name: string, cell: (it: WorkloadMeasures) => string): string[] => [name, ...strategies.map(cell)];
      const speedUp = geometricMean(runs.map(({ milliseconds: [on, off] }) => off / on));
      return {
        caption:
          `LUBM's queries on ${dataset.title}, in ${DEFAULT_LAYOUT.partitions} partitions. The second table is for dap. ` +
          'Its times are median milliseconds in process, from the text to TSV, with planning. ' +
          `Without selection the queries take ${times(speedUp)} as long (geometric mean).`,
        tables: [
          [
            row('Measure', (it) => it.strategy),
            row('Queries within one partition', (it) => percent(it.withinOnePartition)),
            row('Partitions per query', (it) => figure(it.partitionsPerQuery)),
            row('Largest partition ÷ mean', (it) => figure(it.balance)),
            row('Rows in per-predicate tables', (it) => figure(it.tableRows)),
            row('Rows in selected sub-partitions', (it) => figure(it.rowsAccessed)),
            row('Reduction', (it) => percent(reduction(it))),
            row('Reduction with selected groups', (it) => percent(1 - it.groupRows / it.tableRows)),
          ],
          [
            ['Query', 'In tables', 'In sub-partitions', 'Read', 'Read without selection', 'ms', 'ms without selection'],
            ...dap.queries.map(({ name, tableRows, rowsAccessed }, at) => [
              name,
              ...[tableRows, rowsAccessed, ...runs[at].rowsRead].map((rows) => rows.toLocaleString('en')),
              ...runs[at].milliseconds.map(figure),
            ]),
          ],
        ],
        targets: [
          atLeast('At least 50% fewer rows than per-predicate tables', reduction(dap), 0.5, percent),
          atLeast("DIAERESIS's 81% fewer", reduction(dap), 0.81, percent),
          atMost('No extra copy of any triple', dap.storageOverhead, 0, percent),
        ],
        figures: { strategies, runs },
      };
    } finally {
      for (const { store } of clients) store.close();
    }
  },
};
