import { lubm } from '../data/datasets.js';
import { compareQueries } from '../measure/compare-queries.js';
import { LARGE_JOINS, selectiveJoins } from '../queries/lubm.js';
import { meanAdvantage, qualified, queryReport } from '../report/query-report.js';
import { atLeast } from '../report/report.js';
import type { Suite } from '../suite.js';

export const suite: Suite = {
  async run(bench) {
    const dataset = lubm(bench.options);
    const queries = [...selectiveJoins(bench.options.universities), ...LARGE_JOINS];
    const comparison = await compareQueries(bench, dataset, queries);
    const report = queryReport(bench, 'Joins, selective and large', dataset.title, comparison);
    const target = atLeast('Faster than Virtuoso by geometric mean', meanAdvantage(comparison, ['virtuoso']), 1);
    report.targets.push(qualified(target, comparison, ['virtuoso']));
    return report;
  },
};
