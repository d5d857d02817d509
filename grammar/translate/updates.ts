import type * as Ast from '@traqula/rules-sparql-1-2';
import type { Pattern, Quad } from '../../src/algebra/algebra.js';
import type { Update, UpdateOperation } from '../../src/algebra/request.js';
import type { Context } from './context.js';
import { joinOf, translateGroup } from './patterns.js';
import { translateDataset } from './queries.js';
import { type Reading, refusing, templateReading, translateTemplate, translateVerb } from './triples.js';

/** A prologue holds for all the operations after it. */
export function translateUpdate(context: Context, steps: (Ast.UpdateOperation | Ast.ContextDefinition)[]): Update {
  const operations: UpdateOperation[] = [];
  const labelOwners = new Map<string, object>();
  for (const step of steps) {
    context.startOperation();
    if (step.type === 'contextDef') context.declare(step);
    else operations.push(translateOperation(context, step, labelOwners));
  }
  return { type: 'update', operations };
}

function translateQuads(context: Context, blocks: Ast.Quads[], reading: Reading): Quad[] {
  return blocks.flatMap((block) => {
    if (block.type === 'pattern') return translateTemplate(context, block, reading);
    const graph = translateVerb(context, block.graph, reading);
    const triples = translateTemplate(context, block.triples, reading);
    return triples.map(({ subject, predicate, object }) => ({ subject, predicate, object, graph }));
  });
}

function deleteReading(context: Context): Reading {
  return { ...templateReading(context), blank: refusing(context, 'DELETE', 'a blank node') };
}

function quadsAsPattern(context: Context, blocks: Ast.Quads[]): Pattern {
  const bgp = (node: Ast.PatternBgp): Pattern => ({
    type: 'bgp',
    triples: translateTemplate(context, node, deleteReading(context)),
  });
  return joinOf(
    blocks.map((block) =>
      block.type === 'pattern'
        ? bgp(block)
        : { type: 'graph', name: context.term(block.graph), input: bgp(block.triples) },
    ),
  );
}

function graphOf(context: Context, node: Ast.GraphRef): string {
  return node.subType === 'specific' ? context.term(node.graph) : node.subType;
}

function translateOperation(
  context: Context,
  node: Ast.UpdateOperation,
  labelOwners: Map<string, object>,
): UpdateOperation {
  switch (node.subType) {
    case 'insertdata': {
      const blank = (label: Ast.TermBlank): string => {
        if ((labelOwners.get(label.label) ?? node) !== node) {
          throw context.error(label, `the blank node _:${label.label} is already used in an earlier INSERT DATA`);
        }
        labelOwners.set(label.label, node);
        return context.blankNode(label);
      };
      const variable = refusing(context, 'INSERT DATA', 'a variable');
      return { type: 'insertData', quads: translateQuads(context, node.data, { blank, variable }) };
    }
    case 'deletedata': {
      const reading = { ...deleteReading(context), variable: refusing(context, 'DELETE DATA', 'a variable') };
      return { type: 'deleteData', quads: translateQuads(context, node.data, reading) };
    }
    case 'deletewhere': {
      const quads = translateQuads(context, node.data, deleteReading(context));
      return { type: 'modify', delete: quads, insert: [], pattern: quadsAsPattern(context, node.data) };
    }
    case 'modify': {
      const using = translateDataset(context, node.from);
      return {
        type: 'modify',
        delete: translateQuads(context, node.delete, deleteReading(context)),
        insert: translateQuads(context, node.insert, templateReading(context)),
        pattern: translateGroup(context, node.where, new Set()),
        ...(node.graph && { with: context.term(node.graph) }),
        ...(using && { using }),
      };
    }
    case 'load': {
      const into = node.destination && { graph: graphOf(context, node.destination) };
      return { type: 'load', source: context.term(node.source), ...into, silent: node.silent };
    }
    case 'clear':
    case 'drop':
      return { type: node.subType, target: graphOf(context, node.destination), silent: node.silent };
    case 'create':
      return { type: 'create', graph: graphOf(context, node.destination), silent: node.silent };
    default: {
      const [from, to] = [graphOf(context, node.source), graphOf(context, node.destination)];
      return { type: node.subType, from, to, silent: node.silent };
    }
  }
}
