import { randomBytes } from 'node:crypto';
import type { Variable } from '../algebra/algebra.js';
import { blank, iri, isValidTriple, languageLiteral, literal, type Term, tripleTerm } from '../rdf/term.js';

export interface RemoteSolutions {
  variables: Variable[];
  rows: (Term | null)[][];
}

type Members = Record<string, unknown>;

const LANGUAGE_TAG = /^[a-zA-Z]+(?:-[a-zA-Z0-9]+)*$/;

/** Checks a parsed SPARQL JSON result and reads its terms. */
export function readJsonResults(document: unknown): RemoteSolutions {
  const { head, results } = membersOf(document);
  const { vars } = membersOf(head);
  const { bindings } = membersOf(results);
  if (!Array.isArray(vars) || !vars.every((name) => typeof name === 'string') || !Array.isArray(bindings)) {
    throw new Error('it has no list of variables and solutions');
  }
  const names = [...new Set(vars)];
  const columns = new Map(names.map((name, column) => [name, column]));
  const blankNode = freshBlankNodes();
  const rows = bindings.map((solution) => {
    if (!isObject(solution)) throw malformed('solution', solution);
    const row: (Term | null)[] = names.map(() => null);
    for (const [name, value] of Object.entries(solution)) {
      const column = columns.get(name);
      if (column === undefined) throw new Error(`it binds ?${name}, which its head does not list`);
      if (value !== null) row[column] = readTerm(value, blankNode);
    }
    return row;
  });
  return { variables: names.map((name) => `?${name}`), rows };
}

/** A label may be any text and means nothing outside its reply, so each gets one that no other node has. */
function freshBlankNodes(): (label: string) => Term {
  const scope = randomBytes(8).toString('hex');
  const nodes = new Map<string, Term>();
  return (label) => {
    const node = nodes.get(label) ?? blank(`r${scope}_${nodes.size}`);
    nodes.set(label, node);
    return node;
  };
}

function readTerm(json: unknown, blankNode: (label: string) => Term): Term {
  const { type, value, datatype, 'xml:lang': language, 'its:dir': direction = '' } = membersOf(json);
  if (type === 'triple') {
    const { subject, predicate, object } = membersOf(value);
    const [s, p, o] = [subject, predicate, object].map((part) => readTerm(part, blankNode));
    if (isValidTriple(s, p)) return tripleTerm(s, p, o);
  } else if (isText(value)) {
    if (type === 'uri') return iri(value);
    if (type === 'bnode') return blankNode(value);
    if (type !== 'literal' && type !== 'typed-literal') throw malformed('term', json);
    if (!language && !datatype) return literal(value);
    if (!language && isText(datatype)) return literal(value, datatype);
    const isDirection = direction === '' || direction === 'ltr' || direction === 'rtl';
    if (isText(language) && LANGUAGE_TAG.test(language) && isDirection) {
      return languageLiteral(value, language, direction);
    }
  }
  throw malformed('term', json);
}

function isText(value: unknown): value is string {
  return typeof value === 'string' && value.isWellFormed();
}

function isObject(value: unknown): value is Members {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function membersOf(value: unknown): Members {
  return isObject(value) ? value : {};
}

function malformed(what: string, json: unknown): Error {
  return new Error(`it holds the malformed ${what} ${JSON.stringify(json ?? null).slice(0, 200)}`);
}
