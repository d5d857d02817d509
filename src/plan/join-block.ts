// A join with its filters, taken apart into pieces that can be placed in any order.
import {
  type Expression,
  isVariable,
  type Pattern,
  type PatternOf,
  type Triple,
  type Variable,
} from '../algebra/algebra.js';
import { certainVariables } from '../algebra/variables.js';
import { type Term, termIdentity } from '../rdf/term.js';
import { isNarrowedBy } from './narrowing.js';
import type { ActiveGraph } from './plan.js';
import { type TermChoice, termChoice } from './term-choice.js';

/** A product with so few costs little, and one branch of a union may gain by them. */
const FEW_TERMS = 4;

export type BlockInput = { triple: Triple; graph: ActiveGraph } | { pattern: Pattern };

export interface JoinBlock {
  inputs: BlockInput[];
  conditions: Expression[];
  /** The variables that the block pins to one term. */
  constants: Map<Variable, Term>;
}

/** The block of `pattern` under `conditions`. A condition that only lists a variable's terms becomes an input. */
export function joinBlock(pattern: Pattern, conditions: Expression[], graph: ActiveGraph): JoinBlock {
  const block: JoinBlock = { inputs: [], conditions: [], constants: new Map() };
  const addInput = (input: Pattern, active: ActiveGraph): void => {
    if (input.type === 'join') {
      for (const part of input.inputs) addInput(part, active);
    } else if (input.type === 'bgp') {
      for (const triple of input.triples) block.inputs.push({ triple, graph: active });
    } else if (input.type === 'graph' && input.input.type === 'bgp' && input.input.triples.length > 0) {
      addInput(input.input, { type: 'named', name: input.name });
    } else {
      block.inputs.push({ pattern: input });
      if (input.type !== 'values' || input.rows.length !== 1) return;
      for (const [column, term] of input.rows[0].entries())
        if (term) block.constants.set(input.variables[column], term);
    }
  };
  addInput(pattern, graph);
  const isResource = (variable: Variable): boolean =>
    block.inputs.some((it) => 'triple' in it && (it.triple.subject === variable || it.triple.predicate === variable));
  const isWorthBinding = ({ variable, terms }: TermChoice): boolean =>
    terms.length <= FEW_TERMS || block.inputs.some((input) => isNarrowedBy(patternOf(input, graph), variable));
  for (const condition of conditions) {
    const choice = termChoice(condition, isResource);
    if (choice && certainVariables(pattern).has(choice.variable) && isWorthBinding(choice)) {
      const distinct = new Map(choice.terms.map((term) => [termIdentity(term), [term]]));
      addInput({ type: 'values', variables: [choice.variable], rows: [...distinct.values()] }, graph);
    } else {
      block.conditions.push(condition);
    }
  }
  return block;
}

/** An input as a pattern again, to stand where `graph` is the active graph. */
export function patternOf(input: BlockInput, graph: ActiveGraph): Pattern {
  if ('pattern' in input) return input.pattern;
  const bgp: Pattern = { type: 'bgp', triples: [input.triple] };
  return input.graph !== graph && input.graph.type === 'named'
    ? { type: 'graph', name: input.graph.name, input: bgp }
    : bgp;
}

export function graphVariable(graph: ActiveGraph): Variable[] {
  return graph.type === 'named' && isVariable(graph.name) ? [graph.name] : [];
}

export function isConstantRow(input: BlockInput): input is { pattern: PatternOf<'values'> } {
  return 'pattern' in input && input.pattern.type === 'values' && input.pattern.rows.length === 1;
}
