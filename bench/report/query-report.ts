import type { Comparison } from '../measure/compare-queries.js';
import type { Latency } from '../measure/latency.js';
import { failed } from '../measure/outcome.js';
import { geometricMean } from '../measure/statistics.js';
import type { Bench } from '../suite.js';
import { atLeast, bar, figure, type Report, type Target, times } from './report.js';

const SLOWEST_ALLOWED = 1.5;

/** The table of a query suite, with the targets that all such suites share. */
export function queryReport(bench: Bench, label: string, data: string, comparison: Comparison): Report {
  if (comparison.size === 0) throw new Error('--query names none of the queries of this suite');
  const engines = bench.engines.map(({ name }) => name);
  const rows = [...comparison].map(([name, contest]) => {
    const [answered] = [...contest.counted.values(), ...contest.outcomes.values()];
    return [
      name,
      failed(answered) ? '–' : answered.answers[0].rows.toLocaleString('en'),
      ...engines.map((engine) => contest.cell(engine, ({ ms }) => figure(ms))),
      times(contest.advantage(cost)),
    ];
  });
  const ratios = advantages(comparison);
  const overall = meanAdvantage(comparison);
  const losses = [...ratios].filter(([, ratio]) => ratio < 1 / SLOWEST_ALLOWED);
  const noLosses: Target = {
    goal: `No query over ${SLOWEST_ALLOWED} times slower than its best peer`,
    measured:
      losses.map(([name, ratio]) => `${name} ${times(1 / ratio)} slower`).join(', ') || (overall ? 'none' : '–'),
    met: overall === undefined ? undefined : losses.length === 0,
  };
  const fastest = atLeast('Geometric mean at least 2 times the best peer on each query', overall, 2);
  return {
    caption: `Median milliseconds on ${data}.`,
    tables: [
      [
        ['Query', 'Rows', ...engines, 'Best peer ÷ sparqlp'],
        ...rows,
        [
          'Geometric mean of engine ÷ sparqlp',
          '',
          ...engines.map((engine) => meanCell(comparison, engine)),
          times(overall),
        ],
      ],
    ],
    targets: [qualified(fastest, comparison), qualified(noLosses, comparison)],
    bars: bar(label, overall),
    figures: Object.fromEntries(comparison),
  };
}

export function meanAdvantage(comparison: Comparison, peers?: string[]): number | undefined {
  const ratios = [...advantages(comparison, peers).values()];
  return ratios.length > 0 ? geometricMean(ratios) : undefined;
}

/** Names the queries that a target's figure leaves out. One that sparqlp failed or got wrong misses the target. */
export function qualified(target: Target, comparison: Comparison, peers?: string[]): Target {
  const compared = advantages(comparison, peers);
  const faults = [...comparison].filter(([, contest]) => contest.faulted('sparqlp')).map(([name]) => name);
  const alone = [...comparison.keys()].filter((name) => !compared.has(name) && !faults.includes(name));
  let { measured } = target;
  if (faults.length > 0) measured += `; no agreed answer from sparqlp to ${faults.join(', ')}`;
  if (alone.length > 0 && compared.size > 0) measured += `; no peer to compare on ${alone.join(', ')}`;
  return { ...target, measured, met: faults.length > 0 ? false : target.met };
}

function meanCell(comparison: Comparison, engine: string): string {
  const { size } = advantages(comparison, [engine]);
  if (size === 0) return '';
  const ratio = times(meanAdvantage(comparison, [engine]));
  return size < comparison.size ? `${ratio} (${size} of ${comparison.size})` : ratio;
}

function advantages(comparison: Comparison, peers?: string[]): Map<string, number> {
  const ratios = new Map<string, number>();
  for (const [name, contest] of comparison) {
    const ratio = contest.advantage(cost, peers);
    if (ratio !== undefined) ratios.set(name, ratio);
  }
  return ratios;
}

function cost({ ms }: Latency): number {
  return ms;
}
