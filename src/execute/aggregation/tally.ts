import { newColumn } from '../../columns/columns.js';
import type { Value } from '../../expression/value.js';
import type { Batch } from '../batch.js';
import type { Reservation } from '../budget.js';
import type { Context } from '../context.js';

export const GROUP_STATE_BYTES = 48;

/** One aggregate over all groups, which are numbered densely from 0. */
export interface Tally {
  add(batch: Batch, groups: Int32Array, groupCount: number): void;
  /** An id for each group, with 0 for an error. */
  results(groupCount: number): Int32Array;
}

/** Starts the tally of one run of the operator. */
export type TallyMaker = (memory: Reservation, seed: Batch) => Tally;

/** The same numbers, with zeros after them up to `length` at least. */
export function extended(numbers: Float64Array, length: number): Float64Array {
  if (length <= numbers.length) return numbers;
  const larger = new Float64Array(length * 2);
  larger.set(numbers);
  return larger;
}

export function idsOfResults(
  groupCount: number,
  resultOf: (group: number) => Value | undefined,
  { terms, budget }: Context,
): Int32Array {
  const ids = newColumn(groupCount);
  for (let group = 0; group < groupCount; group++) {
    if ((group & 0xfff) === 0xfff) budget.check();
    ids[group] = terms.idOfValue(resultOf(group));
  }
  return ids;
}
