// Operators are built for every query, so they are made of the generators here and not of generator closures:
// each of those gets a prototype of its own, which made collecting garbage a fifth of a small query's time.
import type { Batch } from './batch.js';
import { type Budget, Reservation } from './budget.js';

/**
 * A step at work: it turns batches into batches, none of them empty, and may be run any number of times.
 * `seed` is the one row that its pipeline began with, whose bindings outlive grouping and sorting.
 */
export type Operator = (input: Iterable<Batch>, seed: Batch) => Iterable<Batch>;

/** One run of an operator that must see all its input before it gives anything. */
export interface Collector {
  add(batch: Batch): void;
  finish(): Iterable<Batch>;
}

/** At most one batch for each batch. */
export function mapping(change: (batch: Batch, seed: Batch) => Batch | undefined): Operator {
  return (input, seed) => mapped(input, (batch) => change(batch, seed));
}

export function flatMapping(change: (batch: Batch, seed: Batch) => Iterable<Batch>): Operator {
  return (input, seed) => flatMapped(input, (batch) => change(batch, seed));
}

/** `change` gets batches in which each of `slots` is bound in all rows or in none. */
export function flatMappingUniform(slots: number[], change: (batch: Batch) => Iterable<Batch>): Operator {
  return flatMapping((batch) => {
    const parts = batch.splitByBound(slots);
    return parts.length === 1 ? change(parts[0]) : flatMapped(parts, change);
  });
}

export function collecting(budget: Budget, start: (memory: Reservation, seed: Batch) => Collector): Operator {
  return (input, seed) =>
    reserving(budget, (memory) => {
      const collector = start(memory, seed);
      for (const batch of input) collector.add(batch);
      return collector.finish();
    });
}

/** The memory is given back when the batches end, or their reader stops. */
export function* reserving(budget: Budget, run: (memory: Reservation) => Iterable<Batch>): Generator<Batch> {
  const memory = new Reservation(budget);
  try {
    yield* run(memory);
  } finally {
    memory.release();
  }
}

export function* flatMapped<Item>(items: Iterable<Item>, change: (item: Item) => Iterable<Batch>): Generator<Batch> {
  for (const item of items) yield* change(item);
}

export function* mapped(input: Iterable<Batch>, change: (batch: Batch) => Batch | undefined): Generator<Batch> {
  for (const batch of input) {
    const changed = change(batch);
    if (changed) yield changed;
  }
}
