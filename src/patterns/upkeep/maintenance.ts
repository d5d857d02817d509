import { isVariable } from '../../algebra/algebra.js';
import { iriValue } from '../../rdf/term.js';
import type { Maintenance } from '../catalog.js';
import type { Definition } from '../definition.js';
import { type Rule, rulesOf } from './rules.js';

/** How writes will treat an index, in terms for its users. */
export function maintenanceOf(definition: Definition): Maintenance {
  if (definition.isSnapshot) return { kind: 'snapshot', predicates: [], rebuiltBy: [] };
  const { rules, needsGraphs } = rulesOf(definition);
  const rebuiltBy = [...predicatesOf(rules.filter(({ pattern }) => !pattern)), ...(needsGraphs ? ['graphs'] : [])];
  const kind = rebuiltBy.length === 0 ? 'incremental' : rules.some(({ pattern }) => pattern) ? 'mixed' : 'rebuild';
  return { kind, predicates: predicatesOf(rules), rebuiltBy };
}

function predicatesOf(rules: Rule[]): string[] {
  const names = rules.map(({ triple: { predicate } }) => (isVariable(predicate) ? '*' : iriValue(predicate)));
  return [...new Set(names)].sort();
}
