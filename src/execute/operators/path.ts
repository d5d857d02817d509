import { ColumnBuilder } from '../../columns/columns.js';
import type { StepOf } from '../../plan/plan.js';
import { BATCH_ROWS, type Batch, withEach } from '../batch.js';
import { type Context, idsOf, type Operand, slotsAmong } from '../context.js';
import { GraphEdges } from '../graph-edges.js';
import { NodeSet } from '../node-set.js';
import { flatMappingUniform, type Operator } from '../operator.js';
import { compileWalk, matchesEmpty, type Walk } from '../path-walk.js';

/** A repeated path, walked from whichever end is bound. */
export function path(step: StepOf<'path'>, context: Context): Operator {
  const matcher = new PathMatcher(step, context);
  return flatMappingUniform(matcher.slots, (batch) => matcher.join(batch));
}

class PathMatcher {
  readonly slots: number[];
  private readonly subject: Operand;
  private readonly object: Operand;
  private readonly graph: Operand | undefined;
  private readonly edges: GraphEdges;
  private readonly forward: Walk;
  private readonly backward: Walk;
  private readonly matchesEmpty: boolean;
  // The last walk, which the next row often repeats.
  private readonly reached = new ColumnBuilder();
  private readonly reachedSet = new NodeSet();
  private isIndexed = false;
  private last: { walk?: Walk; node: number; graph: number } = { node: 0, graph: 0 };

  constructor(
    private readonly step: StepOf<'path'>,
    context: Context,
  ) {
    const { graph } = step;
    this.subject = context.operand(step.subject);
    this.object = context.operand(step.object);
    this.slots = slotsAmong([this.subject, this.object]);
    const merged = graph.type === 'merged' ? graph.graphs : undefined;
    this.edges = new GraphEdges(context.store, graph.type === 'default' || merged === 'all');
    if (graph.type === 'named') this.graph = context.operand(graph.name);
    else if (merged?.length === 1) this.graph = context.operand(merged[0]);
    else this.edges.named = Array.isArray(merged) ? new Set(merged.map((name) => context.terms.idOf(name))) : merged;
    this.forward = compileWalk(step.path, true, this.edges, context);
    this.backward = compileWalk(step.path, false, this.edges, context);
    this.matchesEmpty = matchesEmpty(step.path);
  }

  *join(batch: Batch): Generator<Batch> {
    const { subject, object } = this;
    const hasSubject = idsOf(subject, batch) !== undefined;
    if (idsOf(object, batch) && (!hasSubject || object.slot < 0)) {
      yield* this.walk(batch, this.backward, object, subject, !this.step.fixed);
    } else if (hasSubject) {
      yield* this.walk(batch, this.forward, subject, object, !this.step.fixed);
    } else {
      const graphs = this.graph && idsOf(this.graph, batch);
      for (let row = 0; row < batch.length; row++) {
        if (graphs) this.edges.named = graphs[row];
        for (const started of withEach(batch.select(Int32Array.of(row)), subject.slot, this.startingNodes())) {
          yield* this.walk(started, this.forward, subject, object, false);
        }
      }
    }
  }

  /** @param onlyNodes whether to pass over a start that is no node of the graph */
  private *walk(batch: Batch, walk: Walk, from: Operand, to: Operand, onlyNodes: boolean): Generator<Batch> {
    const starts = idsOf(from, batch) as Int32Array;
    const ends = idsOf(to, batch);
    const graphs = this.graph && idsOf(this.graph, batch);
    const { reached } = this;
    let rows = new ColumnBuilder();
    let nodes = new ColumnBuilder();
    const flush = (): Batch => {
      const joined = batch.select(rows.build());
      if (!ends) joined.set(to.slot, nodes.build());
      rows = new ColumnBuilder();
      nodes = new ColumnBuilder();
      return joined;
    };
    for (let row = 0; row < batch.length; row++) {
      this.reach(walk, starts[row], graphs ? graphs[row] : 0, onlyNodes);
      if (ends && this.hasReached(ends[row])) rows.push(row);
      for (let at = 0; !ends && at < reached.length; at++) {
        rows.push(row);
        nodes.push(reached.ids[at]);
        if (rows.length === BATCH_ROWS) yield flush();
      }
    }
    if (rows.length > 0) yield flush();
  }

  private reach(walk: Walk, node: number, graph: number, onlyNodes: boolean): void {
    const { last, reached } = this;
    if (last.walk === walk && last.node === node && last.graph === graph) return;
    this.last = { walk, node, graph };
    if (graph !== 0) this.edges.named = graph;
    reached.length = 0;
    this.isIndexed = false;
    walk.from(node, reached);
    if (onlyNodes && this.matchesEmpty && reached.length === 1 && !this.isNode(node)) reached.length = 0;
  }

  private hasReached(node: number): boolean {
    if (!this.isIndexed) {
      this.reachedSet.clear();
      this.reachedSet.keepNew(this.reached, 0);
      this.isIndexed = true;
    }
    return this.reachedSet.has(node);
  }

  private isNode(node: number): boolean {
    const found = new ColumnBuilder();
    return [true, false].some((forward) =>
      this.edges.predicatesAt(node, forward).some((predicate) => {
        this.edges.follow(node, predicate, forward, found);
        return found.length > 0;
      }),
    );
  }

  private startingNodes(): Int32Array {
    const nodes = new ColumnBuilder();
    const seen = new NodeSet();
    if (!this.matchesEmpty) {
      this.forward.starts(nodes);
      seen.keepNew(nodes, 0);
      return nodes.build();
    }
    for (const predicate of this.edges.predicates()) {
      const start = nodes.length;
      this.edges.starts(predicate, true, nodes);
      this.edges.starts(predicate, false, nodes);
      seen.keepNew(nodes, start);
    }
    return nodes.build();
  }
}
