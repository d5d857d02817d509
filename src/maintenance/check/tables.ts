// Each sorted table by itself: checksums, order, fences, row counts and the range of its ids.
import { readLayout } from '../../partition/layout.js';
import type { Fence } from '../../storage/block.js';
import { TableKind } from '../../storage/schema.js';
import type { SortedTable } from '../../storage/sorted-table.js';
import type { Store } from '../../store/store.js';
import type { Findings } from './findings.js';

export function checkTables(store: Store, findings: Findings): void {
  const sql = `
    SELECT kind, owner, max(rows) FROM (SELECT kind, owner, rows FROM tables UNION SELECT kind, owner, 0 FROM fences)
    GROUP BY kind, owner`;
  for (const [kind, owner, rows] of store.database.rows<[TableKind, number, number]>(sql)) {
    findings.examine(
      () => tableName(store, kind, owner),
      () => {
        const table = store.tables.get(kind, owner);
        if (table.rows !== rows) return `it is listed with ${rows} rows, and its fences count ${table.rows}`;
        if (rows > 0 && owner > store.dictionary.size) return 'its predicate is not in the dictionary';
        return blockFault(table, boundsOf(store, kind), findings);
      },
    );
  }
}

export function tableName(store: Store, kind: TableKind, owner: number): string {
  const name = Object.entries(TableKind).find(([, number]) => number === kind)?.[0] ?? `unknown (${kind})`;
  return `the ${name} table${owner === 0 ? '' : ` of ${termName(store, owner)}`}`;
}

/** The dictionary may be what is damaged. */
export function termName({ dictionary }: Store, id: number): string {
  try {
    return (id <= dictionary.size && dictionary.termOf(id).slice(0, 200)) || `term ${id}`;
  } catch {
    return `term ${id}`;
  }
}

/** The lowest and the highest value of each column. */
function boundsOf(store: Store, kind: TableKind): number[][] {
  const term = [1, store.dictionary.size];
  const hash = [0, 0x7fffffff];
  switch (kind) {
    case TableKind.termHashes:
      return [hash, term];
    case TableKind.partHashes:
      return [hash, [1, store.dictionary.parts.size]];
    case TableKind.graphs:
      return [term, [1, 1]];
    case TableKind.groupEnds:
      return [
        [0, store.dictionary.size],
        [1, (readLayout(store)?.partitions ?? 0) + 1],
      ];
    case TableKind.instanceGroups:
    case TableKind.subjectGroups:
    case TableKind.objectGroups:
      return [term, [1, readLayout(store)?.groups ?? 0]];
    default:
      return [term, term, term];
  }
}

function blockFault(table: SortedTable, bounds: number[][], findings: Findings): string | undefined {
  const previous = [-1, -1, -1];
  for (const fence of table.fences) {
    findings.tick();
    const columns = table.columnsOf(fence);
    if (!matchesFence(columns, fence)) return `block ${fence.blockId} differs from its fence`;
    for (let row = 0; row < fence.rows; row++) {
      let order = 0;
      for (let column = 0; column < columns.length; column++) {
        const id = columns[column][row];
        if (id < bounds[column][0] || id > bounds[column][1]) return `block ${fence.blockId} holds ${id}, out of range`;
        order ||= id - previous[column];
        previous[column] = id;
      }
      if (order <= 0) return `the rows of block ${fence.blockId} are out of order`;
    }
  }
  return undefined;
}

function matchesFence([a, b, c]: Int32Array[], fence: Fence): boolean {
  let keys = 1;
  for (let row = 1; row < a.length; row++) if (a[row] !== a[row - 1]) keys++;
  const startsAlike = a[0] === fence.a && b[0] === fence.b && (c?.[0] ?? 0) === fence.c;
  return startsAlike && a[a.length - 1] === fence.last && keys === fence.keys;
}
