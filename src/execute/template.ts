// The templates of CONSTRUCT, INSERT and DELETE, filled in from solutions.
import { isVariable, type PatternTerm, type Quad, type Variable } from '../algebra/algebra.js';
import { variablesIn } from '../algebra/variables.js';
import { isBlank, isValidTriple, type Term, tripleTerm } from '../rdf/term.js';
import type { QuadBuilder } from '../store/quad-columns.js';
import type { Context } from './context.js';
import type { IdRows } from './execution.js';
import { Sigil } from './term-table.js';

type IdSource = (columns: Int32Array[], row: number) => number;

export class Template {
  /** What `fill` needs of each solution. */
  readonly variables: Variable[];
  private readonly quads: IdSource[][];
  /** The blank nodes of the solution being filled in, by their labels in the template. */
  private readonly blanks = new Map<Term, number>();

  constructor(
    quads: Quad[],
    private readonly context: Context,
  ) {
    const places = quads.map(({ subject, predicate, object, graph }) => [
      subject,
      predicate,
      object,
      ...(graph ? [graph] : []),
    ]);
    this.variables = [...new Set(places.flat().flatMap(variablesIn))];
    this.quads = places.map((terms) => terms.map((term) => this.sourceOf(term)));
  }

  /** Leaves out each quad that has an unbound variable, or a term where RDF allows none of its kind. */
  fill({ length, columns }: IdRows, into: QuadBuilder): void {
    for (let row = 0; row < length; row++) {
      if (this.blanks.size > 0) this.blanks.clear();
      for (const [subject, predicate, object, graph] of this.quads) {
        const s = subject(columns, row);
        const p = predicate(columns, row);
        const o = object(columns, row);
        const g = graph ? graph(columns, row) : 0;
        if (o === 0 || !this.isResource(s) || p === 0 || this.context.terms.sigilOf(p) !== Sigil.iri) continue;
        if (!graph || this.isResource(g)) into.add(s, p, o, g);
      }
    }
  }

  private isResource(id: number): boolean {
    const sigil = id === 0 ? 0 : this.context.terms.sigilOf(id);
    return sigil === Sigil.iri || sigil === Sigil.blank;
  }

  private sourceOf(term: PatternTerm): IdSource {
    const { terms } = this.context;
    if (typeof term !== 'string') {
      const parts = [term.subject, term.predicate, term.object].map((part) => this.sourceOf(part));
      return (columns, row) => {
        const ids = parts.map((part) => part(columns, row));
        if (ids.includes(0)) return 0;
        const [subject, predicate, object] = ids.map((id) => terms.termOf(id));
        return isValidTriple(subject, predicate) ? terms.idOfComputed(tripleTerm(subject, predicate, object)) : 0;
      };
    }
    if (isVariable(term)) {
      const column = this.variables.indexOf(term);
      return (columns, row) => columns[column][row];
    }
    if (isBlank(term)) {
      return () => {
        if (!this.blanks.has(term)) this.blanks.set(term, terms.idOfComputed(this.context.freshBlank()));
        return this.blanks.get(term) as number;
      };
    }
    const id = terms.idOf(term);
    return () => id;
  }
}
