import type { Contest } from '../measure/outcome.js';
import type { Rate, Throughput } from '../measure/throughput.js';
import { figure, times } from './report.js';

export const RATE_UNITS = 'Requests per second (median and 99th percentile in milliseconds)';

export function showRate({ perSecond, medianMs, p99Ms }: Rate): string {
  return `${figure(perSecond)} (${figure(medianMs)}, ${figure(p99Ms)})`;
}

/** For the run at that place in the list of client counts. */
export function rateAdvantage(contest: Contest<Throughput>, place: number, peers?: string[]): number | undefined {
  return contest.advantage(({ rates }) => 1 / rates[place].perSecond, peers);
}

export function rateTable(contest: Contest<Throughput>, clientCounts: number[]): string[][] {
  const engines = [...contest.outcomes.keys()];
  const rows = clientCounts.map((clients, place) => [
    `${clients}`,
    ...engines.map((engine) => contest.cell(engine, ({ rates }) => showRate(rates[place]))),
    times(rateAdvantage(contest, place)),
  ]);
  return [['Clients', ...engines, 'sparqlp ÷ best peer'], ...rows];
}
