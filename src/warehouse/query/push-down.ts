// Replaces each largest part of a pattern that compiles to SQL by its rows, and leaves the rest to the executor.
import type { Expression, Pattern, PatternOf } from '../../algebra/algebra.js';
import { inputsOf, mapChildren } from '../../algebra/traverse.js';
import { possibleVariables } from '../../algebra/variables.js';
import type { Task } from '../../engine/task.js';
import { conjuncts } from '../../plan/normalise.js';
import type { PlanOptions } from '../../plan/planner.js';
import { Compiler } from '../../spark/compile/compiler.js';
import { derive } from '../../spark/compile/relation.js';
import type { Source } from '../../spark/compile/source.js';
import type { Store } from '../../store/store.js';
import { Warehouse } from '../warehouse.js';
import { fetchRows } from './fetch.js';
import { readsQuads, scratchStoreFor } from './scratch-store.js';

export interface PushedDown {
  pattern: Pattern;
  /** Holds every quad that what is left of the pattern can match. Absent when it reads none. */
  store?: Store;
}

export async function pushDown(pattern: Pattern, options: PlanOptions, task: Task): Promise<PushedDown> {
  if (!readsQuads(pattern)) return { pattern };
  const source = await (await Warehouse.of(task)).sourceFor(pattern, options, task);
  const rest = await new Pusher(source, options, task).push(pattern);
  return { pattern: rest, store: readsQuads(rest) ? await scratchStoreFor(rest, source, options, task) : undefined };
}

class Pusher {
  constructor(
    private readonly source: Source,
    private readonly options: PlanOptions,
    private readonly task: Task,
  ) {}

  /** It enters neither GRAPH nor EXISTS, whose insides depend on what surrounds them. */
  async push(pattern: Pattern): Promise<Pattern> {
    if (!readsQuads(pattern)) return pattern;
    const rows = await this.rowsOf(pattern);
    if (rows) return rows;
    if (pattern.type === 'graph') return pattern;
    if (pattern.type === 'join') return this.join(pattern.inputs);
    if (pattern.type === 'filter' && this.compiles(pattern.input)) return this.filter(pattern);
    const pushed = new Map<Pattern, Pattern>();
    for (const input of inputsOf(pattern)) pushed.set(input, await this.push(input));
    return mapChildren(
      pattern,
      (input) => pushed.get(input) ?? input,
      (expression) => expression,
    );
  }

  /** Inputs that compile go to Spark together as far as they are connected, which spares cross products. */
  private async join(inputs: Pattern[]): Promise<Pattern> {
    const [compiled, others]: Pattern[][] = [[], []];
    for (const input of inputs) (this.compiles(input) ? compiled : others).push(input);
    const pushed: Pattern[] = [];
    for (const part of connectedParts(compiled)) {
      const joined: Pattern = { type: 'join', inputs: part };
      const rows = readsQuads(joined) && (await this.rowsOf(joined));
      if (rows) pushed.push(rows);
      else others.push(...part);
    }
    for (const input of others) pushed.push(await this.push(input));
    return { type: 'join', inputs: pushed };
  }

  private async filter({ input, condition }: PatternOf<'filter'>): Promise<Pattern> {
    let inSpark = input;
    const left: Expression[] = [];
    for (const conjunct of conjuncts(condition)) {
      const filtered: Pattern = { type: 'filter', input: inSpark, condition: conjunct };
      if (this.compiles(filtered)) inSpark = filtered;
      else left.push(conjunct);
    }
    // Parts that only these conditions connect would come as their cross product.
    const parts = inSpark.type === 'bgp' ? inSpark.triples.map((it): Pattern => ({ type: 'bgp', triples: [it] })) : [];
    const rows = connectedParts(parts).length > 1 ? await this.join(parts) : await this.rowsOf(inSpark, left);
    return left.reduce((below: Pattern, it) => ({ type: 'filter', input: below, condition: it }), rows ?? inSpark);
  }

  private compiles(pattern: Pattern): boolean {
    return new Compiler(this.source, this.options).compile(pattern) !== undefined;
  }

  /** @param later conditions that the rows will have to meet */
  private async rowsOf(pattern: Pattern, later: Expression[] = []): Promise<Pattern | undefined> {
    const compiler = new Compiler(this.source, this.options);
    const relation = compiler.compile(pattern);
    if (!relation) return undefined;
    const sieve = later.flatMap((it) => compiler.conditions.sieve(it, relation.columns) ?? []).join(' AND ');
    return fetchRows(sieve ? derive(relation, relation.columns, sieve) : relation, compiler, this.task);
  }
}

export function connectedParts(inputs: Pattern[]): Pattern[][] {
  let parts: Pattern[][] = [];
  for (const input of inputs) {
    const variables = [...possibleVariables(input)];
    const touches = (part: Pattern[]): boolean =>
      part.some((it) => variables.some((name) => possibleVariables(it).has(name)));
    parts = [...parts.filter((part) => !touches(part)), [...parts.filter(touches).flat(), input]];
  }
  return parts;
}
