import type { IActorOptimizeQueryOperationArgs } from '@comunica/bus-optimize-query-operation';
import type { IActionContext } from '@comunica/types';
import type { Pattern } from '../src/algebra/algebra.js';
import { subpatterns } from '../src/algebra/traverse.js';
import { findStored } from '../src/patterns/rewrite/find-stored.js';
import { TASK } from './context-keys.js';
import type { PatternOperation } from './operations.js';
import { PatternOptimizer } from './pattern-optimizer.js';

const NOTHING: Pattern = { type: 'values', variables: [], rows: [] };

/**
 * Answers a SELECT from an index that holds its answer, and replaces each `{ GET … }` by its rows. It comes first,
 * since no other actor knows which variables a GET binds.
 */
export class ActorOptimizeIndexRewrite extends PatternOptimizer {
  constructor(args: IActorOptimizeQueryOperationArgs) {
    super(args);
  }

  protected optimize(
    operation: PatternOperation,
    context: IActionContext,
  ): PatternOperation | Promise<PatternOperation> {
    const { pattern, options, usableIndexes = [] } = operation;
    if (subpatterns(pattern).some(({ type }) => type === 'get')) return withGetsInlined(operation, context);
    const stored = findStored(pattern, options.dataset, usableIndexes);
    return stored ? { ...operation, pattern: NOTHING, stored, hits: [[stored.index.name, 1]] } : operation;
  }
}

async function withGetsInlined(operation: PatternOperation, context: IActionContext): Promise<PatternOperation> {
  const { GetInliner } = await import('../src/patterns/rewrite/inline-gets.js');
  const inliner = new GetInliner(operation.pattern, operation.options, context.getSafe(TASK));
  return { ...operation, pattern: await inliner.run(), isTransient: true, hits: inliner.hits };
}
