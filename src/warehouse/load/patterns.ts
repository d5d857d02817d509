// Spark sums the entities up into signatures, in the form that an embedded store's clustering takes.
import { FIXED_TERMS } from '../../dictionary/fixed-terms.js';
import { iri, type Term } from '../../rdf/term.js';
import { RDFS } from '../../rdf/vocabulary.js';
import { IdSets } from '../../schema/id-sets.js';
import type { Feature, Signatures } from '../../schema/signatures.js';
import { isPrimitive, type TripleSource } from '../../schema/triple-source.js';
import { RDF_TYPE_CODE } from '../../spark/compile/source.js';
import type { Files } from '../../spark/sql.js';
import { type Codes, FIXED_CODES } from '../codes.js';
import type { Staging } from './staging.js';

/** What lies beyond these is left out, which can make a layout worse but no answer wrong. */
const MAX_SIGNATURES = 50_000;
const MAX_FEATURES = 256;
const MAX_ONTOLOGY_TRIPLES = 200_000;
const MAX_INT32 = 2 ** 31 - 1;
const ROLES: Feature['role'][] = ['subject', 'object', 'instance'];
const ONTOLOGY_CODES = ['subClassOf', 'domain', 'range'].map((name) => FIXED_CODES.get(iri(RDFS + name)));

export interface Patterns {
  /** `entity` and `signature`. */
  entities: Files;
  /** The hash that stands for each of `signatures` from 1 on. */
  hashes: bigint[];
  signatures: Signatures;
  /** It has the ontology's triples, and no others. */
  source: TripleSource;
  idOf(code: string): number;
}

export async function extractPatterns(quads: Files, codes: Codes, staging: Staging): Promise<Patterns> {
  const entities = await staging.keep(
    'entities',
    'entity BIGINT, signature BIGINT, features STRING, triples BIGINT',
    (sql) => {
      const roles = `subject, 0, predicate, object, 1, predicate, IF(predicate = ${RDF_TYPE_CODE}, subject, NULL), 2, object`;
      return `SELECT entity, xxhash64(features) AS signature, features, triples FROM (
      SELECT entity, count_if(role = 0) AS triples,
        array_join(slice(sort_array(collect_set(concat(role, ':', term))), 1, ${MAX_FEATURES}), ' ') AS features
      FROM (SELECT stack(3, ${roles}) AS (entity, role, term) FROM ${sql.files('quads', quads)})
      WHERE entity IS NOT NULL AND term IS NOT NULL GROUP BY entity)`;
    },
  );
  const rows = await staging.rows<[bigint, string, bigint, bigint]>(
    (sql) => `SELECT signature, min(features), count(*), sum(triples) FROM ${sql.files('entities', entities)}
      GROUP BY signature ORDER BY 3 DESC, 1 LIMIT ${MAX_SIGNATURES}`,
  );
  const ontology = await staging.rows<bigint[]>(
    (sql) => `SELECT subject, predicate, object FROM ${sql.files('quads', quads)}
      WHERE predicate IN (${ONTOLOGY_CODES.join(', ')}) AND object IS NOT NULL ORDER BY 1, 2, 3 LIMIT ${MAX_ONTOLOGY_TRIPLES}`,
  );

  const names = [...new Set(rows.flatMap(([, features]) => features.split(' ')))];
  const known = new Set([
    ...FIXED_CODES.values(),
    ...names.map((name) => name.slice(2)),
    ...ontology.flat().map(String),
  ]);
  const texts = await codes.termsOf(known, staging.task);
  const terms = ['', ...Array.from(known, (code) => texts.get(code) as Term)];
  const ids = new Map(Array.from(known, (code, at) => [code, at + 1]));
  const idOf = (code: string): number => ids.get(code) ?? 0;

  const features = names.map((name): Feature => {
    const [role, term] = [ROLES[Number(name[0])], idOf(name.slice(2))];
    return role === 'instance' ? { role, term } : { role, term, isPrimitive: isPrimitive(terms[term]) };
  });
  const positions = new Map(names.map((name, at) => [name, at]));
  const sets = IdSets.of([
    [],
    ...rows.map(([, text]) => Int32Array.from(text.split(' '), (name) => positions.get(name) ?? 0).sort()),
  ]);
  // Partitioning reads only the sum of a signature's triples, so all of them stand beside its first feature.
  const triples = new Int32Array(sets.items.length);
  for (const [at, row] of rows.entries()) triples[sets.starts[at + 1]] = clamped(row[3]);
  const counts = Int32Array.from([0, ...rows.map((row) => clamped(row[2]))]);

  const source: TripleSource = {
    size: known.size,
    predicates: [],
    fixedIds: Int32Array.from(FIXED_TERMS, (_, at) => at + 1),
    pairsOf(predicate) {
      const own = ontology.filter((triple) => idOf(String(triple[1])) === predicate);
      const column = (at: number): Int32Array => Int32Array.from(own, (triple) => idOf(String(triple[at])));
      return [column(0), column(2)];
    },
    isLiteral: () => false,
    termOf: (id) => terms[id],
  };
  return {
    entities,
    hashes: rows.map(([hash]) => hash),
    signatures: { features, sets, counts, triples },
    source,
    idOf,
  };
}

/** The schema's counts are 32-bit. */
export function clamped(count: bigint | number): number {
  return Math.min(MAX_INT32, Number(count));
}
