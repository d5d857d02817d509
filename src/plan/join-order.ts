// The order in which a block's inputs are joined. Every stored table can be probed in constant time, so a
// plan is a sequence, and its cost is the probes made plus the rows produced.
import type { Variable } from '../algebra/algebra.js';
import type { Correction } from './stars.js';
import type { Size } from './statistics.js';

/** A probe costs about as much as copying this many rows. */
export const PROBE_COST = 4;
/** Below this cost, looking for a better order takes longer than running the one at hand. */
const WORTH_SEARCHING = 5000;
/** The search keeps about this many candidates over all its rounds: exhaustive for a dozen inputs or fewer. */
const SEARCH_BUDGET = 20_000;

interface Candidate {
  order: number[];
  used: Uint8Array;
  rows: number;
  cost: number;
  /** By variable number; 0 while unbound. */
  distinct: Float64Array;
}

interface Filter<Name> {
  /** Those that it waits for. */
  variables: Name[];
  selectivity: number;
}

interface Input {
  rows: number;
  variables: number[];
  distinct: number[];
  isLate: boolean[];
  /** The filters that mention one of its variables. */
  filters: Filter<number>[];
  correction(joined: number[]): number;
}

interface JoinProblem {
  /** The rows that enter the block. */
  start: Size;
  sizes: Size[];
  /** For each input, the variables that drop its rows only once they have been made. */
  late: Variable[][];
  filters: Filter<Variable>[];
  /** Pairs of variables that hold the same term. */
  twins: Variable[][];
  correction: Correction;
}

/** Returns positions in `sizes`. */
export function joinOrder({ start, sizes, late, filters, twins, correction }: JoinProblem): number[] {
  if (sizes.length < 2) return sizes.map((_, position) => position);
  const numbers = new Map<Variable, number>();
  let count = 0;
  const numberOf = (variable: Variable): number => {
    if (!numbers.has(variable)) numbers.set(variable, count++);
    return numbers.get(variable) as number;
  };
  for (const [one, other] of twins) numbers.set(other, numberOf(one));
  const waits = filters.map((filter) => ({ ...filter, variables: filter.variables.map(numberOf) }));
  const inputs = sizes.map(({ rows, distinct }, position): Input => {
    const variables = [...distinct.keys()].map(numberOf);
    const own = waits.filter((wait) => wait.variables.some((variable) => variables.includes(variable)));
    return {
      rows,
      variables,
      distinct: [...distinct.values()],
      isLate: [...distinct.keys()].map((variable) => late[position].includes(variable)),
      filters: own,
      correction: (joined) => correction(joined, position),
    };
  });
  const distinct = new Float64Array(count);
  for (const [variable, number] of numbers) distinct[number] ||= start.distinct.get(variable) ?? 0;
  const first: Candidate = { order: [], used: new Uint8Array(inputs.length), rows: start.rows, cost: 0, distinct };

  const greedy = search(first, inputs, 1, Number.POSITIVE_INFINITY) as Candidate;
  const width = Math.floor(Math.min(SEARCH_BUDGET, greedy.cost / 50) / inputs.length ** 2);
  if (greedy.cost < WORTH_SEARCHING || width < 2) return greedy.order;
  return (search(first, inputs, width, greedy.cost) ?? greedy).order;
}

/** Beam search: each round adds one input to each candidate, and keeps the `width` most promising. */
function search(first: Candidate, inputs: Input[], width: number, costToBeat: number): Candidate | undefined {
  let beam = [first];
  for (let round = 0; round < inputs.length; round++) {
    const moves: { from: Candidate; position: number; rows: number; cost: number; promise: number }[] = [];
    for (const from of beam) {
      for (const [position, input] of inputs.entries()) {
        if (from.used[position]) continue;
        const { made, filtered } = rowsAfter(from, input);
        const cost = Math.min(Number.MAX_VALUE, from.cost + from.rows * PROBE_COST + made);
        if (cost < costToBeat)
          moves.push({ from, position, rows: filtered, cost, promise: cost + filtered * PROBE_COST });
      }
    }
    moves.sort((a, b) => a.promise - b.promise || 0);
    const reached = new Set<string>();
    beam = [];
    for (const { from, position, rows, cost } of moves) {
      const used = from.used.with(position, 1);
      const key = width > 1 ? used.join('') : '';
      if (reached.has(key)) continue;
      reached.add(key);
      const distinct = from.distinct.slice();
      for (const [i, variable] of inputs[position].variables.entries()) {
        distinct[variable] = Math.max(
          1,
          Math.min(inputs[position].distinct[i], distinct[variable] || Number.MAX_VALUE),
        );
      }
      beam.push({ order: [...from.order, position], used, rows, cost, distinct });
      if (beam.length === width) break;
    }
  }
  return beam.sort((a, b) => a.cost - b.cost)[0];
}

function rowsAfter(from: Candidate, input: Input): { made: number; filtered: number } {
  let joined = from.rows * input.rows * input.correction(from.order);
  let made = joined;
  for (let i = 0; i < input.variables.length; i++) {
    const known = from.distinct[input.variables[i]];
    if (known === 0) continue;
    joined /= Math.max(known, input.distinct[i]);
    if (!input.isLate[i]) made /= Math.max(known, input.distinct[i]);
  }
  let filtered = Math.min(joined, Number.MAX_SAFE_INTEGER);
  for (const { variables, selectivity } of input.filters) {
    const missing = variables.filter((variable) => from.distinct[variable] === 0);
    if (missing.length > 0 && missing.every((variable) => input.variables.includes(variable))) {
      filtered *= selectivity;
    }
  }
  return { made: Math.min(made, Number.MAX_SAFE_INTEGER), filtered };
}
