import { newColumn } from '../columns/columns.js';
import { BATCH_ROWS } from './batch.js';

/** For each row of a batch, the positions `[starts[row], ends[row])` of its matches in some table. */
export interface Runs {
  starts: Int32Array;
  ends: Int32Array;
}

/** Every match as its row and its position, a batch at a time. Rows are left out when each has just one match. */
export function* expand({ starts, ends }: Runs): Generator<{ rows: Int32Array | undefined; positions: Int32Array }> {
  let remaining = 0;
  let empty = 0;
  for (let row = 0; row < starts.length; row++) {
    remaining += ends[row] - starts[row];
    if (ends[row] === starts[row]) empty++;
  }
  if (empty === 0 && remaining === starts.length) {
    yield { rows: undefined, positions: starts };
    return;
  }
  const place = { row: 0, at: starts[0] };
  for (; remaining > 0; remaining -= BATCH_ROWS) yield fill(starts, ends, place, Math.min(remaining, BATCH_ROWS));
}

function fill(
  starts: Int32Array,
  ends: Int32Array,
  place: { row: number; at: number },
  length: number,
): { rows: Int32Array; positions: Int32Array } {
  const rows = newColumn(length);
  const positions = newColumn(length);
  let { row, at } = place;
  for (let count = 0; count < length; count++) {
    while (at === ends[row]) at = starts[++row];
    rows[count] = row;
    positions[count] = at++;
  }
  place.row = row;
  place.at = at;
  return { rows, positions };
}
