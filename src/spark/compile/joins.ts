// The binary operators. Two solutions are compatible where they agree or either is unbound.
import type { Variable } from '../../algebra/algebra.js';
import { as, type Cell, type Cells, commonKind, equal, nested, type Relation, select, sqlTypeOf } from './relation.js';

/** Comparing this many takes long enough to be worth cancelling. */
const MANY_PAIRS = 100_000;
/** A shuffle writes its rows to disk, which those of a cross product could fill. */
const MAX_REBALANCED_ROWS = 2_000_000;

export class Pair {
  private readonly left: Cells;
  private readonly right: Cells;
  private readonly shared: [Variable, Cell, Cell][];

  constructor(
    private readonly a: Relation,
    private readonly b: Relation,
  ) {
    [this.left, this.right] = [qualified('l', a), qualified('r', b)];
    this.shared = [...this.left].flatMap(([variable, cell]): Pair['shared'] => {
      const other = this.right.get(variable);
      return other ? [[variable, cell, other]] : [];
    });
  }

  join(): Relation {
    const { a, b } = this;
    const small = b.isSmall && !(a.isSmall && a.estimate < b.estimate) ? 'r' : a.isSmall ? 'l' : undefined;
    const estimate = this.shared.length > 0 ? Math.min(a.estimate, b.estimate) : a.estimate * b.estimate;
    return select(this.merged(), this.from('JOIN', undefined, small === 'l' ? 'r' : 'l'), estimate, hint(small));
  }

  leftJoin(condition?: (merged: Cells) => string): Relation {
    const cells = [...this.merged()].map(([variable, cell]): [Variable, Cell] => [
      variable,
      { ...cell, isCertain: this.left.get(variable)?.isCertain ?? false },
    ]);
    return this.fromLeft(new Map(cells), this.from('LEFT JOIN', condition?.(this.merged())));
  }

  /** @param graph the variable of the active graph, which must agree but does not count as shared */
  minus(graph?: Variable): Relation {
    const overlaps = this.shared.flatMap(([variable, l, r]) => {
      if (variable === graph) return [];
      return l.isCertain && r.isCertain ? 'TRUE' : `${l.sql} IS NOT NULL AND ${r.sql} IS NOT NULL`;
    });
    if (overlaps.length === 0) return this.a;
    return this.fromLeft(this.left, this.from('LEFT ANTI JOIN', overlaps.join(' OR ')));
  }

  /** The left rows that have a compatible right one, or that have none. */
  exists(isWanted: boolean): Relation {
    return this.fromLeft(this.left, this.from(isWanted ? 'LEFT SEMI JOIN' : 'LEFT ANTI JOIN'));
  }

  private fromLeft(cells: Cells, rest: string): Relation {
    return select(cells, rest, this.a.estimate, hint(this.b.isSmall ? 'r' : undefined));
  }

  private merged(): Cells {
    const cells = new Map([...this.left, ...this.right]);
    for (const [variable, l, r] of this.shared) {
      const kind = commonKind([l, r]);
      const either = { sql: `coalesce(${as(kind, l)}, ${as(kind, r)})`, kind, isCertain: r.isCertain };
      cells.set(variable, l.isCertain ? l : either);
    }
    return cells;
  }

  /** @param streamed the side that is not broadcast */
  private from(operator: string, extra?: string, streamed: 'l' | 'r' = 'l'): string {
    const conditions = this.shared.map(([, l, r]) => {
      const unbound = [l, r].filter((cell) => !cell.isCertain).map((cell) => `${cell.sql} IS NULL`);
      return unbound.length === 0 ? equal(l, r) : `(${[...unbound, equal(l, r)].join(' OR ')})`;
    });
    if (extra) conditions.push(`(${extra})`);
    // A task hears that its job is cancelled only when it reads its input: once in thousands of rows from a file, but
    // at each row from a shuffle. Without a key to join on, thousands of rows may take hours.
    const hasKey = this.shared.some(([, l, r]) => l.isCertain && r.isCertain);
    const isSlow = !hasKey && this.a.estimate * this.b.estimate > MANY_PAIRS;
    const side = (alias: string, rows: Relation): string => {
      const isShuffled = isSlow && alias === streamed && rows.estimate <= MAX_REBALANCED_ROWS;
      return `${isShuffled ? `(SELECT /*+ REBALANCE */ * FROM ${nested(rows)})` : nested(rows)} ${alias}`;
    };
    return `FROM ${side('l', this.a)} ${operator} ${side('r', this.b)} ON ${conditions.join(' AND ') || 'TRUE'}`;
  }
}

/** From the smallest on, each time with the smallest of those that share a variable with the rows so far. */
export function joinAll(inputs: Relation[]): Relation {
  const open = inputs.toSorted((a, b) => a.estimate - b.estimate);
  let joined = open.shift() as Relation;
  while (open.length > 0) {
    const { columns } = joined;
    const next = open.findIndex((input) => [...input.columns.keys()].some((variable) => columns.has(variable)));
    joined = new Pair(joined, open.splice(Math.max(0, next), 1)[0]).join();
  }
  return joined;
}

export function union(inputs: Relation[]): Relation {
  const variables = [...new Set(inputs.flatMap(({ columns }) => [...columns.keys()]))];
  const branches = inputs.map((input) => {
    const cells = variables.map((variable): [Variable, Cell] => {
      const all = inputs.flatMap(({ columns }) => columns.get(variable) ?? []);
      const [kind, own] = [commonKind(all), input.columns.get(variable)];
      const sql = own ? as(kind, own) : `CAST(NULL AS ${sqlTypeOf(kind)})`;
      return [variable, { sql, kind, isCertain: all.length === inputs.length && all.every((it) => it.isCertain) }];
    });
    return select(new Map(cells), `FROM ${nested(input)}`, input.estimate);
  });
  return {
    sql: branches.map(({ sql }) => sql).join('\nUNION ALL\n'),
    columns: branches[0].columns,
    estimate: branches.reduce((sum, { estimate }) => sum + estimate, 0),
  };
}

function qualified(alias: string, { columns }: Relation): Cells {
  return new Map([...columns].map(([variable, cell]) => [variable, { ...cell, sql: `${alias}.${cell.sql}` }]));
}

function hint(alias: string | undefined): string {
  return alias ? `/*+ BROADCAST(${alias}) */ ` : '';
}
