function because(reason: string, folder: string, ...names: string[]): Record<string, string> {
  return Object.fromEntries(names.map((name) => [`${folder}#${name}`, reason]));
}

/** The tests that are known to fail, and why. A run fails if one of them passes. */
export const EXPECTED_FAILURES: Record<string, string> = {};

const COMPUTED = 'it spells a computed number like "6"^^xsd:double, where other tests expect the canonical "6.0E0"';
const RESPELLED = 'it spells a number of the data otherwise than the data does';

/** The tests whose numbers are compared by datatype and value, and why. */
export const BY_VALUE: Record<string, string> = {
  ...because(COMPUTED, 'sparql/sparql10/expr-ops', 'add-numbers-cast', 'subtract-numbers-cast', 'unplus-2'),
  ...because(COMPUTED, 'sparql/sparql10/expr-ops', 'multiply-numbers-cast', 'divide-numbers-cast', 'unminus-2'),
  ...because(COMPUTED, 'sparql/sparql11/aggregates', 'agg-avg-distinct', 'agg-sum-distinct'),
  ...because(COMPUTED, 'sparql/sparql11/cast', 'cast-float', 'cast-double'),
  ...because(RESPELLED, 'sparql/sparql11/cast', 'cast-decimal'),
  ...because(RESPELLED, 'sparql/sparql11/aggregates', 'agg-min-02'),
  ...because(RESPELLED, 'sparql/sparql11/csv-tsv-res', 'tsv03'),
};
