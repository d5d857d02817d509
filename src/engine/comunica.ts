import type { ActorInitQueryBase, QueryEngineBase } from '@comunica/actor-init-query';
import type { Engine, Mediators } from '../../actors/engine.js';

let mediators: Promise<Mediators> | undefined;
let reference: Promise<QueryEngineBase> | undefined;

/** The buses of config/engine.json, which holds our own actors. */
export function loadEngine(): Promise<Mediators> {
  mediators ??= instantiate<Engine>('engine').then((engine) => engine.mediators);
  return mediators;
}

/**
 * Comunica's stock parser and operators (config/reference.json), for queries over one RDF/JS source. SERVICE
 * needs `REMOTE_POLICY` in the query's context.
 */
export function loadReferenceEngine(): Promise<QueryEngineBase> {
  reference ??= Promise.all([import('@comunica/actor-init-query'), instantiate<ActorInitQueryBase>('reference')]).then(
    ([{ QueryEngineBase }, init]) => new QueryEngineBase(init),
  );
  return reference;
}

/** scripts/build.js compiles these modules after TypeScript has run, so they have no declarations. */
async function instantiate<Root>(config: 'engine' | 'reference'): Promise<Root> {
  const specifier = `#engines/${config}`;
  const compiled: { default: () => Root } = await import(specifier);
  return compiled.default();
}
