import { describe, expect, it } from 'vitest';
import { sortDistinct } from '../../dist/src/columns/sort.js';
import { Cursor } from '../../dist/src/storage/cursor.js';
import { TableKind } from '../../dist/src/storage/schema.js';
import { seededRandom } from '../support/random.js';
import { TestStore } from '../support/store.js';

const byIds = (a, b) => a[0] - b[0] || a[1] - b[1] || (a[2] ?? 0) - (b[2] ?? 0);
const columnsOf = (rows, width) =>
  sortDistinct(Array.from({ length: width }, (_, i) => Int32Array.from(rows, (row) => row[i])));

function found(cursor, first) {
  const rows = [];
  for (let more = first; more; more = cursor.nextRun()) {
    for (let row = cursor.start; row < cursor.end; row++) rows.push(cursor.block.columns.map((ids) => ids[row]));
  }
  return rows.join(' ');
}

describe.each([
  { kind: TableKind.subjectObject, ranges: [3, 20_000] },
  { kind: TableKind.subjectObject, ranges: [2 ** 30, 3] },
  { kind: TableKind.subjectObject, ranges: [5000, 10] },
  { kind: TableKind.subjectObjectGraph, ranges: [2, 2, 10_000] },
  { kind: TableKind.subjectObjectGraph, ranges: [4, 3000, 3] },
])('a sorted table with ids up to $ranges', ({ kind, ranges }) => {
  it('acts as a set across blocks, seen from another connection with a tiny cache', async () => {
    const random = seededRandom(ranges[1]);
    const { store: writer, folder } = new TestStore();
    const { store: reader } = new TestStore(folder, { cacheBytes: 100_000 });
    const randomRow = () => ranges.map((range) => 1 + random.int(range));
    const model = new Map();
    let sorted = [];
    for (const change of [14_000, 1, -1, 6000, -3, -12_000, 40, 9000]) {
      const rows = Array.from({ length: Math.abs(change) }, () =>
        change < 0 && random.chance(0.9) ? random.pick(sorted) : randomRow(),
      );
      const before = model.size;
      for (const row of rows) change > 0 ? model.set(String(row), row) : model.delete(String(row));
      const changed = await writer.write(() =>
        writer.tables[change > 0 ? 'insert' : 'remove'](kind, 7, columnsOf(rows, ranges.length)),
      );
      expect(changed).toBe(Math.abs(model.size - before));
      sorted = [...model.values()].sort(byIds);

      await reader.read(() => {
        const table = reader.tables.get(kind, 7);
        expect([table.rows, table.keys]).toEqual([model.size, new Set(sorted.map(([a]) => a)).size]);
        const cursor = new Cursor(table);
        const edges = table.fences.map(({ a, b, c }) => [a, b, c]);
        for (const [a, b, c] of [...edges, randomRow(), randomRow(), sorted[0], sorted.at(-1), random.pick(sorted)]) {
          const withA = sorted.filter((row) => row[0] === a);
          const withB = withA.filter((row) => row[1] === b);
          expect(found(cursor, cursor.seekPair(a, b))).toBe(withB.join(' '));
          if (c) expect(found(cursor, cursor.seekPair(a, b, c))).toBe(withB.filter((row) => row[2] === c).join(' '));
          expect(found(cursor, cursor.seek(a))).toBe(withA.join(' '));
          expect(table.count(a)).toBe(withA.length);
          const near = sorted.filter((row) => row[0] >= a - 1 && row[0] <= a + 900);
          expect(found(cursor, cursor.seekRange(a - 1, a + 900))).toBe(near.join(' '));
        }
      });
      expect(reader.cache.bytes).toBeLessThan(250_000);
    }
  });
});

it('rewrites only the block that a small write falls in, and halves it while it is large', async () => {
  const { store } = new TestStore();
  const rows = Array.from({ length: 50_000 }, (_, i) => [i + 1, 1]);
  const blockIds = () => store.tables.get(0, 7).fences.map((fence) => fence.blockId);
  await store.write(() => store.tables.insert(0, 7, columnsOf(rows, 2)));
  const changes = [];
  for (let value = 2; value < 6; value++) {
    const before = blockIds();
    await store.write(() => store.tables.insert(0, 7, columnsOf([[25_000, value]], 2)));
    const kept = blockIds().filter((id) => before.includes(id)).length;
    changes.push(`${before.length - kept} by ${blockIds().length - kept}`);
  }
  expect(changes).toEqual(['1 by 2', '1 by 2', '1 by 1', '1 by 1']);
});
