import { rowNumbers } from '../../columns/columns.js';
import type { StepOf } from '../../plan/plan.js';
import type { Operator } from '../context.js';

export function slice({ offset, limit = Number.POSITIVE_INFINITY }: StepOf<'slice'>): Operator {
  return function* (input) {
    if (limit === 0) return;
    let seen = 0;
    for (const batch of input) {
      const start = Math.max(0, offset - seen);
      const end = Math.min(batch.length, offset + limit - seen);
      if (start < end) yield end - start === batch.length ? batch : batch.select(rowNumbers(end).subarray(start));
      seen += batch.length;
      if (seen >= offset + limit) return;
    }
  };
}
