import type { Aggregate } from '../algebra/algebra.js';
import { add, divide } from './arithmetic.js';
import { Kind } from './kind.js';
import { compareForOrder } from './order.js';
import { integerValue, stringValue, type Value } from './value.js';

/**
 * One aggregate over all groups, which are numbered densely from 0. COUNT and SAMPLE pass over an unbound value or an
 * error; it makes any other aggregate of its group an error. DISTINCT is the caller's task.
 */
export interface Accumulator {
  add(group: number, value: Value | undefined): void;
  result(group: number): Value | undefined;
}

export function createAccumulator({ name, separator = ' ' }: Pick<Aggregate, 'name' | 'separator'>): Accumulator {
  switch (name) {
    case 'count':
      return counter();
    case 'sum':
      return summer();
    case 'avg':
      return averager();
    case 'min':
      return extreme(-1);
    case 'max':
      return extreme(1);
    case 'sample':
      return sampler();
    case 'group_concat':
      return concatenator(separator);
  }
}

// Each accumulator grows its arrays without gaps: a write far past the end would turn one into a dictionary.

function counter(): Accumulator {
  const counts: number[] = [];
  return {
    add(group, value): void {
      while (counts.length <= group) counts.push(0);
      if (value !== undefined) counts[group]++;
    },
    result: (group) => integerValue(counts[group] ?? 0),
  };
}

function summer(): Accumulator {
  // While a group holds only integers with a safe sum, that sum is in `small` and nothing is allocated.
  const small: number[] = [];
  const general: (Value | 'small' | undefined)[] = [];
  return {
    add(group, value): void {
      while (small.length <= group) {
        small.push(0);
        general.push('small');
      }
      const sum = general[group];
      if (value === undefined || value.kind > Kind.double) general[group] = undefined;
      else if (typeof sum !== 'string') general[group] = sum && add(sum, value);
      else if (isSafeInteger(value) && Number.isSafeInteger(small[group] + value.number)) small[group] += value.number;
      else general[group] = add(integerValue(small[group]), value);
    },
    result(group): Value | undefined {
      const sum = group < small.length ? general[group] : 'small';
      return sum === 'small' ? integerValue(small[group] ?? 0) : sum;
    },
  };
}

function isSafeInteger(value: Value): boolean {
  return value.kind === Kind.integer && value.detail === undefined;
}

function averager(): Accumulator {
  const sums = summer();
  const counts = counter();
  return {
    add(group, value): void {
      sums.add(group, value);
      counts.add(group, value);
    },
    result(group): Value | undefined {
      const sum = sums.result(group);
      const count = counts.result(group);
      return sum && count?.number ? divide(sum, count) : sum;
    },
  };
}

function extreme(sign: 1 | -1): Accumulator {
  /** Null once the group has met an error. */
  const best: (Value | null | undefined)[] = [];
  return {
    add(group, value): void {
      while (best.length <= group) best.push(undefined);
      const current = best[group];
      if (current === null) return;
      if (value === undefined) best[group] = null;
      else if (current === undefined || sign * compareForOrder(value, current) > 0) best[group] = value;
    },
    result: (group) => best[group] ?? undefined,
  };
}

function sampler(): Accumulator {
  const samples: (Value | undefined)[] = [];
  return {
    add(group, value): void {
      while (samples.length <= group) samples.push(undefined);
      samples[group] ??= value;
    },
    result: (group) => samples[group],
  };
}

function concatenator(separator: string): Accumulator {
  /** Null once the group has met an error, or a term that STR refuses. */
  const texts: (string | null | undefined)[] = [];
  return {
    add(group, value): void {
      while (texts.length <= group) texts.push(undefined);
      const text = texts[group];
      if (text === null || value === undefined || value.kind > Kind.iri) texts[group] = null;
      else texts[group] = text === undefined ? value.text : text + separator + value.text;
    },
    result(group): Value | undefined {
      const text = texts[group];
      return text === null ? undefined : stringValue(text ?? '');
    },
  };
}
