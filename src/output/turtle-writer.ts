import { SPACE } from '../rdf/term-bytes.js';
import { fragment } from './bytes.js';
import { type HeldTerm, namedGraphError, QuadWriter } from './quad-writer.js';

const NEXT_OBJECT = fragment(' ,\n        ');
const NEXT_PREDICATE = fragment(' ;\n    ');
const STATEMENT_END = fragment(' .\n');
const GRAPH_START = fragment('{\n');
const GRAPH_END = fragment('}\n');

/** Turtle, or TriG when it may hold graphs. Consecutive quads share their graph, subject and predicate. */
export class TurtleWriter extends QuadWriter {
  private inStatement = false;
  private inGraph = false;

  constructor(private readonly holdsGraphs: boolean) {
    super();
  }

  end(): void {
    this.endGraph();
  }

  protected putQuad(): void {
    if (this.graph.changed) this.startGraph();
    if (this.subject.changed) this.endStatement();
    if (!this.inStatement) {
      this.putSpaced(this.subject);
      this.putSpaced(this.predicate);
    } else if (this.predicate.changed) {
      this.put(NEXT_PREDICATE);
      this.putSpaced(this.predicate);
    } else this.put(NEXT_OBJECT);
    this.copy(this.object.source, 0, this.object.length);
    this.inStatement = true;
  }

  private startGraph(): void {
    if (!this.holdsGraphs) throw namedGraphError('Turtle', this.graph.text);
    this.endGraph();
    if (this.graph.length === 0) return;
    this.putSpaced(this.graph);
    this.put(GRAPH_START);
    this.inGraph = true;
  }

  private endStatement(): void {
    if (this.inStatement) this.put(STATEMENT_END);
    this.inStatement = false;
  }

  private endGraph(): void {
    this.endStatement();
    if (this.inGraph) this.put(GRAPH_END);
    this.inGraph = false;
  }

  private putSpaced({ source, length }: HeldTerm): void {
    this.copy(source, 0, length);
    this.putByte(SPACE);
  }
}
