import type { StepOf } from '../../plan/plan.js';
import type { Batch } from '../batch.js';
import type { Operator } from '../operator.js';

export function slice({ offset, limit = Number.POSITIVE_INFINITY }: StepOf<'slice'>): Operator {
  return (input) => (limit === 0 ? [] : sliced(input, offset, limit));
}

function* sliced(input: Iterable<Batch>, offset: number, limit: number): Generator<Batch> {
  let seen = 0;
  for (const batch of input) {
    const start = Math.max(0, offset - seen);
    const end = Math.min(batch.length, offset + limit - seen);
    if (start < end) yield batch.slice(start, end);
    seen += batch.length;
    if (seen >= offset + limit) return;
  }
}
