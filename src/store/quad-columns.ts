import { ColumnBuilder } from '../columns/columns.js';

/** Quads as four columns of equal length. Graph 0 is the default graph. */
export interface QuadColumns {
  subjects: Int32Array;
  predicates: Int32Array;
  objects: Int32Array;
  graphs: Int32Array;
}

export class QuadBuilder {
  readonly subjects = new ColumnBuilder();
  readonly predicates = new ColumnBuilder();
  readonly objects = new ColumnBuilder();
  /** Stays short of the others while only triples of the default graph come, which saves a quarter. */
  private readonly graphs = new ColumnBuilder();

  get length(): number {
    return this.subjects.length;
  }

  add(subject: number, predicate: number, object: number, graph: number): void {
    if (graph !== 0) {
      if (this.graphs.length < this.length) this.graphs.repeat(0, this.length - this.graphs.length);
      this.graphs.push(graph);
    }
    this.subjects.push(subject);
    this.predicates.push(predicate);
    this.objects.push(object);
  }

  build(): QuadColumns {
    // Zeroed pages that are never written take no memory.
    const graphs = new Int32Array(this.length);
    graphs.set(this.graphs.build());
    return {
      subjects: this.subjects.build(),
      predicates: this.predicates.build(),
      objects: this.objects.build(),
      graphs,
    };
  }
}

/** Replaces each id by `ids[id]`, in place. */
export function renumberQuads(quads: QuadColumns, ids: Int32Array): void {
  for (const column of [quads.subjects, quads.predicates, quads.objects, quads.graphs]) renumberColumn(column, ids);
}

export function renumberColumn(column: Int32Array, ids: Int32Array): void {
  for (let row = 0; row < column.length; row++) if (column[row] !== 0) column[row] = ids[column[row]];
}
