import { ColumnBuilder, newColumn } from '../columns/columns.js';
import { type QuadColumns, renumberColumn } from './quad-columns.js';

const RECENT_GROUPS = 64;
const BATCH_QUADS = 1 << 20;

/** One predicate's quads in the default graph, or with `graphs` in the named ones. */
export class QuadGroup {
  readonly subjects = new ColumnBuilder();
  readonly objects = new ColumnBuilder();

  constructor(
    public predicate: number,
    readonly graphs: ColumnBuilder | undefined,
  ) {}

  /** Subjects, objects and, when named, graphs. */
  columns(): Int32Array[] {
    return [this.subjects, this.objects, ...(this.graphs ? [this.graphs] : [])].map((column) => column.build());
  }
}

/** Quads sorted into the groups that they are stored in as they come, at eight bytes for a triple. */
export class GroupedQuads {
  length = 0;
  /** What the columns hold. */
  bytes = 0;
  /** By predicate, negated for the named graphs. */
  private readonly groups = new Map<number, QuadGroup>();
  private readonly recentKeys = new Array<number>(RECENT_GROUPS).fill(0);
  private readonly recent: QuadGroup[] = new Array(RECENT_GROUPS);

  static of({ subjects, predicates, objects, graphs }: QuadColumns): GroupedQuads {
    const grouped = new GroupedQuads();
    for (let row = 0; row < subjects.length; row++)
      grouped.add(subjects[row], predicates[row], objects[row], graphs[row]);
    return grouped;
  }

  add(subject: number, predicate: number, object: number, graph: number): void {
    const key = graph === 0 ? predicate : -predicate;
    const place = key & (RECENT_GROUPS - 1);
    if (this.recentKeys[place] !== key) {
      this.recentKeys[place] = key;
      this.recent[place] = this.groups.get(key) ?? this.newGroup(key);
    }
    const group = this.recent[place];
    group.subjects.push(subject);
    group.objects.push(object);
    group.graphs?.push(graph);
    this.length++;
    this.bytes += graph === 0 ? 8 : 12;
  }

  /** In ascending order of predicate. */
  list(): QuadGroup[] {
    return [...this.groups.values()].sort((a, b) => a.predicate - b.predicate);
  }

  /** Replaces each id by `ids[id]`. No quad may be added afterwards. */
  renumber(ids: Int32Array): void {
    for (const group of this.groups.values()) {
      group.predicate = ids[group.predicate];
      for (const column of group.columns()) renumberColumn(column, ids);
    }
  }

  /** The quads as plain columns again, in batches of a bounded size where the groups allow. */
  *batches(): Generator<QuadColumns> {
    const groups = this.list();
    for (let next = 0; next < groups.length; ) {
      const [subjects, predicates, objects, graphs] = Array.from({ length: 4 }, () => new ColumnBuilder());
      for (; next < groups.length && subjects.length < BATCH_QUADS; next++) {
        const [s, o, g = newColumn(s.length)] = groups[next].columns();
        subjects.append(s);
        predicates.repeat(groups[next].predicate, s.length);
        objects.append(o);
        graphs.append(g);
      }
      yield {
        subjects: subjects.build(),
        predicates: predicates.build(),
        objects: objects.build(),
        graphs: graphs.build(),
      };
    }
  }

  private newGroup(key: number): QuadGroup {
    const group = new QuadGroup(Math.abs(key), key < 0 ? new ColumnBuilder() : undefined);
    this.groups.set(key, group);
    return group;
  }
}
