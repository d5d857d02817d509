import { lubm, shop } from '../data/datasets.js';
import { compareQueries } from '../measure/compare-queries.js';
import { lubmOperators, SHOP_OPERATORS } from '../queries/operators.js';
import { queryReport } from '../report/query-report.js';
import type { Suite } from '../suite.js';

export const suite: Suite = {
  async run(bench) {
    const [universities, reviews] = [lubm(bench.options), shop(bench.options)];
    const comparison = new Map([
      ...(await compareQueries(bench, universities, lubmOperators(bench.options.universities))),
      ...(await compareQueries(bench, reviews, SHOP_OPERATORS)),
    ]);
    const data = `${universities.title} and, from ${SHOP_OPERATORS[0].name} on, ${reviews.title}`;
    return queryReport(bench, 'Operators, filters and exports', data, comparison);
  },
};
