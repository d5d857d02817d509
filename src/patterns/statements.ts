// DEFINE, REFRESH and UNDEFINE: what each asks of the store as it stands.
import { parseRequest } from '../../grammar/parse.js';
import type { RequestText } from '../engine/prepare.js';
import type { Task } from '../engine/task.js';
import { SparqlpError } from '../errors.js';
import { Catalog, type Description, isCurrent } from './catalog.js';
import type { Definition } from './definition.js';
import { definitionOf, parseDefinition } from './parse-definition.js';

/** A statement as text, or a REFRESH or an UNDEFINE by name. A `rebuild` is a REFRESH unless the index is usable. */
export type StatementCall = RequestText | { type: 'refresh' | 'rebuild' | 'undefine'; name: string; silent?: boolean };

export interface BuildOrder {
  outcome: 'defined' | 'replaced' | 'refreshed';
  name: string;
  definition: Definition;
  source: Pick<Description, 'text' | 'baseIri'>;
}

export type Order = BuildOrder | { outcome: 'unchanged'; name: string } | { outcome: 'undefined'; name: string };

/** Throws when the statement cannot be carried out. */
export function orderOf(call: StatementCall, { store, settings }: Task): Order {
  const catalog = Catalog.of(store.database);
  if ('text' in call && call.dataset) {
    throw new SparqlpError(
      'bad-request',
      "an index takes its dataset from its FROM clauses, not from the request's parameters",
    );
  }
  const statement = 'text' in call ? parseRequest(call.text, { baseIri: call.baseIri, columnsOf: () => [] }) : call;
  if (!('name' in statement) || statement.type === 'get') {
    throw new SparqlpError(
      'bad-request',
      `expected DEFINE, REFRESH or UNDEFINE, and got ${statement.type.toUpperCase()}`,
    );
  }
  const { name } = statement;
  const existing = catalog.find(name);
  if (statement.type === 'undefine') {
    const exists = catalog.versions().some((version) => version.name === name && version.state !== 'retired');
    if (!exists && !statement.silent) catalog.require(name);
    return { outcome: exists ? 'undefined' : 'unchanged', name };
  }
  if (statement.type !== 'define') {
    const isNeedless = statement.type === 'rebuild' && (!existing || isCurrent(existing, settings.unionDefaultGraph));
    if (isNeedless) return { outcome: 'unchanged', name };
    const source = catalog.require(name);
    return { outcome: 'refreshed', name, definition: definitionOf(source), source };
  }
  const source = call as RequestText;
  const definition = parseDefinition(source.text, source.baseIri);
  if (!existing) return { outcome: 'defined', name, definition, source };
  if (definition.equals(definitionOf(existing))) {
    const isSameSetting = isCurrent({ ...existing, state: 'current' }, settings.unionDefaultGraph);
    return isSameSetting ? { outcome: 'unchanged', name } : { outcome: 'refreshed', name, definition, source };
  }
  if (statement.replace) return { outcome: 'replaced', name, definition, source };
  throw new SparqlpError('conflict', `${name} is already defined otherwise; DEFINE OR REPLACE would replace it`);
}
