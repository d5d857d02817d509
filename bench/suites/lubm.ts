import { lubmClosure } from '../data/datasets.js';
import { compareQueries } from '../measure/compare-queries.js';
import { lubmQueries } from '../queries/lubm.js';
import { queryReport } from '../report/query-report.js';
import type { Suite } from '../suite.js';

export const suite: Suite = {
  async run(bench) {
    const dataset = lubmClosure(bench.options);
    const comparison = await compareQueries(bench, dataset, lubmQueries(bench.options.universities));
    return queryReport(bench, "LUBM's 14 queries", dataset.title, comparison);
  },
};
