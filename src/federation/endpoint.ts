// The queries that put one SERVICE's body to one endpoint. Each method gives a whole table or fails.
import type { PatternOf, Variable } from '../algebra/algebra.js';
import { expressionsOf, subexpressions, subpatterns } from '../algebra/traverse.js';
import { SparqlpError } from '../errors.js';
import type { Budget } from '../execute/budget.js';
import { iriValue, isBlank, isIri, isTripleTerm, type Term } from '../rdf/term.js';
import { isSilenced } from '../remote/silence.js';
import { type Fetch, selectRemote } from '../remote/sparql-client.js';
import { keyOf } from './keys.js';
import { isRepeatable } from './relax.js';

export type Table = PatternOf<'values'>;
export type Row = Table['rows'][number];

const BATCH_ROWS = 500;
/** Percent-encoded, this still fits the 200 kB that Jetty allows a form. */
const BATCH_CHARACTERS = 50_000;
const IN_FLIGHT = 4;
/** Before more batches than this, one request finds out whether the whole table is small. */
const PROBE_ABOVE_BATCHES = 8;
const PROBE_ROWS = 1000;
const TERM_BYTES = 48;

export function chargeFor(rows: Row[], budget: Budget): void {
  let bytes = 0;
  for (const row of rows) for (const term of row) bytes += TERM_BYTES + (term?.length ?? 0);
  budget.charge(bytes + rows.length * TERM_BYTES);
}

export class Endpoint {
  constructor(
    private readonly name: Term,
    private readonly service: PatternOf<'service'>,
    private readonly fetch: Fetch,
    private readonly budget: Budget,
  ) {}

  /**
   * At least the body's solutions that agree with a row of `keys`, each as often as the endpoint has it.
   * @param keys distinct rows, over variables that the body always binds
   */
  async solutions(variables: Variable[], keys: Table, enough?: number): Promise<Row[]> {
    const { text, input } = this.service;
    const whole = (limit?: number): Promise<Row[]> =>
      this.select(variables, `SELECT * WHERE { ${text} }${limit === undefined ? '' : ` LIMIT ${limit}`}`);
    if (keys.variables.length === 0) return whole(enough);

    const columns = keys.variables.map((variable) => variables.indexOf(variable));
    const matching = async (batch: Row[]): Promise<Row[]> => {
      // The body keeps its braces, so that its filters do not see the bindings.
      const rows = await this.select(variables, `SELECT * WHERE { ${valuesText(keys.variables, batch)} ${text} }`);
      // A row that the endpoint matched loosely, by value say, could come again in another batch.
      const asked = new Set(batch.map(keyOf));
      return rows.filter((row) => asked.has(keyOf(columns.map((column) => row[column]))));
    };
    const batches = batchesOf(keys.rows);
    if (batches.length > PROBE_ABOVE_BATCHES) {
      // An endpoint may refuse the body as too costly without bindings, and still answer the batches.
      const first = await whole(PROBE_ROWS).catch((error) => (isSilenced(error) ? undefined : Promise.reject(error)));
      if (first && first.length < PROBE_ROWS) return first;
    }
    if (batches.length <= 1 || !isRepeatable(input)) return matching(keys.rows);
    const replies = await inFlight(batches, matching);
    // A label means nothing outside its reply, so only a single reply tells which blank nodes are the same.
    return replies.filter(holdsBlankNode).length > 1 ? matching(keys.rows) : replies.flat();
  }

  /** The rows of `keys` for which the body has a solution. */
  async passing(keys: Table): Promise<Row[]> {
    const where = (values: string): string => `{ ${values} FILTER EXISTS ${this.service.text} }`;
    return (await this.byNumber([], keys, where)).map(({ key }) => key);
  }

  /** The body's solutions when it starts with each row of `keys`, whose variables are among `variables`. */
  async solutionsGiven(variables: Variable[], keys: Table): Promise<Row[]> {
    const given = variables.map((variable) => keys.variables.indexOf(variable));
    const found = await this.byNumber(variables, keys, (values) => startingWith(values, this.service));
    return found.map(({ key, row }) => given.map((position, column) => (position < 0 ? row[column] : key[position])));
  }

  /** Keys are numbered, so that each solution finds its own whatever the endpoint makes of their terms. */
  private async byNumber(
    variables: Variable[],
    keys: Table,
    where: (values: string) => string,
  ): Promise<{ key: Row; row: Row }[]> {
    let number = '?row';
    while (this.service.text.includes(number.slice(1))) number += '_';
    const replies = await inFlight(batchesOf(keys.rows), async (batch) => {
      const numbered = new Map<Term | null, Row>(batch.map((key, position) => [`"${position}"`, key]));
      const values = valuesText(
        [number, ...keys.variables],
        [...numbered].map(([label, key]) => [label, ...key]),
      );
      const selected = [number, ...variables];
      const rows = await this.select(selected, `SELECT ${selected.join(' ')} WHERE ${where(values)}`);
      return rows.flatMap(([label, ...row]) => (numbered.has(label) ? { key: numbered.get(label) as Row, row } : []));
    });
    return replies.flat();
  }

  private async select(variables: Variable[], query: string): Promise<Row[]> {
    if (!isIri(this.name)) throw new SparqlpError('bad-request', `SERVICE needs an IRI, and got ${this.name}`);
    this.budget.check();
    const reply = await selectRemote(this.fetch, iriValue(this.name), baseOf(this.service) + query);
    const columns = variables.map((variable) => reply.variables.indexOf(variable));
    const rows = reply.rows.map((row) => columns.map((column) => row[column] ?? null));
    chargeFor(rows, this.budget);
    return rows;
  }
}

/** The body's own IRIs are written in full, but the function IRI still resolves against the base. */
function baseOf(service: PatternOf<'service'>): string {
  for (const expression of subpatterns(service).flatMap(expressionsOf)) {
    for (const part of subexpressions(expression)) {
      const base = part.type === 'call' && part.name === 'iri' ? part.operands[1] : undefined;
      if (base?.type === 'term') return `BASE ${base.term} `;
    }
  }
  return '';
}

export function valuesText(variables: Variable[], rows: Row[]): string {
  return `VALUES (${variables.join(' ')}) { ${rows.map((row) => `(${row.join(' ')})`).join(' ')} }`;
}

/** The body with VALUES as the first member of its group. */
export function startingWith(values: string, { text }: PatternOf<'service'>): string {
  return `{ ${values} ${text.slice(1)}`;
}

function batchesOf(rows: Row[]): Row[][] {
  const batches: Row[][] = [];
  let characters = Number.POSITIVE_INFINITY;
  for (const row of rows) {
    const { length } = row.join(' ');
    if (characters + length > BATCH_CHARACTERS || batches[batches.length - 1].length === BATCH_ROWS) {
      batches.push([]);
      characters = 0;
    }
    batches[batches.length - 1].push(row);
    characters += length;
  }
  return batches;
}

function holdsBlankNode(rows: Row[]): boolean {
  const isOrHolds = (term: Term | null): boolean =>
    term !== null && (isBlank(term) || (isTripleTerm(term) && term.includes(' _:')));
  return rows.some((row) => row.some(isOrHolds));
}

/** After a failure no further batch starts, and those under way end before it is passed on. */
async function inFlight<Reply>(batches: Row[][], ask: (batch: Row[]) => Promise<Reply>): Promise<Reply[]> {
  const replies: Reply[] = [];
  const failures: unknown[] = [];
  let next = 0;
  const lane = async (): Promise<void> => {
    while (next < batches.length && failures.length === 0) {
      const position = next++;
      try {
        replies[position] = await ask(batches[position]);
      } catch (error) {
        failures.push(error);
      }
    }
  };
  await Promise.all(Array.from({ length: IN_FLIGHT }, lane));
  if (failures.length > 0) throw failures[0];
  return replies;
}
