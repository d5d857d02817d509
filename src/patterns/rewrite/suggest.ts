// From queries that differ only in constants to the DEFINE that would answer them all.
import { createHash } from 'node:crypto';
import { parseRequest } from '../../../grammar/parse.js';
import { IRI_SLOT, LITERAL_SLOT, liftConstants } from '../../../grammar/shape.js';
import type { SelectQuery } from '../../algebra/request.js';
import { SparqlpError } from '../../errors.js';
import type { Definition } from '../definition.js';
import { parseDefinition } from '../parse-definition.js';
import type { ShapeRecord } from '../serve/shape-statistics.js';
import { matchQuery, type Selection, selectionOf } from './match.js';

const SLOTS = new RegExp(`[${IRI_SLOT}${LITERAL_SLOT}](?=(\\w?))`, 'g');

export interface Suggestion {
  name: string;
  /** Ready to send. */
  define: string;
  /** The latest query of the shape. */
  example: string;
  /** How many such queries there were, and how long they took together. */
  count: number;
  milliseconds: number;
}

/** Undefined when no definition would answer the samples, or one of those `existing` does. */
export function suggestionFor(record: ShapeRecord, existing: Definition[]): Suggestion | undefined {
  const { samples, baseIri, count } = record;
  const queries = samples.map((text) => parseRequest(text, { baseIri }) as SelectQuery);
  const selections = queries.map(({ pattern, dataset }) => selectionOf(pattern, dataset));
  const servesAll = (definition: Definition): boolean => selections.every((query) => matchQuery(definition, query));
  const proposal = existing.some(servesAll) ? undefined : propose(samples, selections[0]);
  try {
    if (!proposal || !servesAll(parseDefinition(proposal.define, baseIri))) return undefined;
  } catch (error) {
    if (error instanceof SparqlpError) return undefined;
    throw error;
  }
  return {
    ...proposal,
    example: samples[samples.length - 1],
    count,
    milliseconds: Math.round(record.milliseconds * 10) / 10,
  };
}

/** Places whose constants vary become parameters: the same one, where they always agree. */
function propose(samples: string[], { variables }: Selection): Pick<Suggestion, 'name' | 'define'> | undefined {
  const lifted = samples.flatMap((text) => liftConstants(text) ?? []);
  const [{ shape, constants }] = lifted;
  let stem = 'key';
  while (shape.includes(`?${stem}`) || shape.includes(`$${stem}`)) stem += '_';
  const parameters = new Map<string, string>();
  const fillers = constants.map((constant, slot) => {
    const seen = lifted.map((sample) => sample.constants[slot]);
    if (seen.every((other) => other === constant)) return constant;
    const column = seen.join('\t');
    if (!parameters.has(column)) parameters.set(column, `?${stem}${parameters.size > 0 ? parameters.size + 1 : ''}`);
    return parameters.get(column);
  });
  if (parameters.size === 0) return undefined;
  let slot = 0;
  const select = shape.replace(SLOTS, (_, next) => `${fillers[slot++]}${next ? ' ' : ''}`).trim();
  const digest = createHash('sha256').update(select).digest('hex').slice(0, 6);
  const name = `${/^\?([A-Za-z_]\w*)$/.exec(variables[0])?.[1] ?? 'rows'}_${digest}`;
  return { name, define: `DEFINE ${name}(${[...parameters.values()].join(', ')}) AS ${select}` };
}
