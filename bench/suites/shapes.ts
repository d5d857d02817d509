import { generated } from '../data/datasets.js';
import { SHAPES, type Shape } from '../data/shapes.js';
import { sparqlp } from '../engines/sparqlp.js';
import { measureLatency } from '../measure/latency.js';
import { attempt, failed, type Outcome } from '../measure/outcome.js';
import { serving } from '../measure/stores.js';
import { selected } from '../queries/query.js';
import { figure, type Target } from '../report/report.js';
import { type Bench, requireSparqlp, type Suite } from '../suite.js';

/** Halfway between linear and quadratic. */
const STEEPEST_GROWTH = 1.5;

/** Milliseconds for each step. A query's first run is a step of its own, since later ones find its plan cached. */
async function measureShape(bench: Bench, shape: Shape, size: number): Promise<Map<string, Outcome<{ ms: number }>>> {
  const dataset = generated(`shape-${shape.name}${size}`, `${shape.name} (${size})`, () => shape.data(size), 'nq');
  const store = await attempt(() => bench.stores.open(sparqlp, dataset));
  if (failed(store)) return new Map([['load', store]]);
  const steps = new Map<string, Outcome<{ ms: number }>>([['load', { ms: store.load.seconds * 1000 }]]);
  for (const { name, text, rows } of shape.queries) {
    const outcome = await attempt(async () => {
      const query = { name, text: () => text(size) };
      const { ms, firstMs, answers } = await serving(store, (server) => measureLatency(server, query, bench.options));
      const wrong = answers.find((answer) => answer.rows !== rows(size));
      if (wrong) throw new Error(`${shape.name} ${name} gave ${wrong.rows} rows instead of ${rows(size)}`);
      return { ms, firstMs };
    });
    steps.set(name, outcome).set(`${name}, first run`, failed(outcome) ? outcome : { ms: outcome.firstMs });
  }
  return steps;
}

function cell(outcome: Outcome<{ ms: number }> | undefined): string {
  return outcome && failed(outcome) ? outcome.failure : figure(outcome?.ms);
}

export const suite: Suite = {
  async run(bench) {
    requireSparqlp(bench);
    const table = [['Shape', 'Sizes', 'Smaller', 'Larger', 'Exponent']];
    const targets: Target[] = [];
    const figures: unknown[] = [];
    for (const shape of selected(SHAPES, bench.options)) {
      const sizes = [1 / 4, 1].map((part) => Math.ceil(Math.max(8, shape.size * bench.options.shapeScale) * part));
      const [small, large] = [await measureShape(bench, shape, sizes[0]), await measureShape(bench, shape, sizes[1])];
      const exponents = [...large].map(([step, after]) => {
        const before = small.get(step);
        const measured = before && !failed(before) && !failed(after);
        const exponent = measured ? Math.log(after.ms / before.ms) / Math.log(sizes[1] / sizes[0]) : Number.NaN;
        const range = sizes.map((size) => size.toLocaleString('en')).join(' → ');
        table.push([`${shape.name}: ${step}`, range, cell(before), cell(after), measured ? exponent.toFixed(2) : '–']);
        figures.push({ shape: shape.name, step, sizes, before, after });
        return exponent;
      });
      const steepest = Math.max(...exponents);
      targets.push({
        goal: `${shape.name}: every exponent at most ${STEEPEST_GROWTH}`,
        measured: Number.isNaN(steepest) ? 'a step failed' : steepest.toFixed(2),
        met: steepest <= STEEPEST_GROWTH,
      });
    }
    const caption = 'Milliseconds at two sizes. Time grows as size to the exponent: 1 is linear, 2 quadratic.';
    return { caption, tables: [table], targets, figures };
  },
};
