// Between terms and codes, for the constants and the results of queries. Only the parts that they use leave Spark.
import { LRUCache } from 'lru-cache';
import { FIXED_TERMS } from '../dictionary/fixed-terms.js';
import { HTTPS, ONE_PART, pairedCode, TRAILING_SLASH, unpairCode } from '../dictionary/iri-code.js';
import { IriSplitter, SPLIT_STRATEGIES } from '../dictionary/iri-split.js';
import { SparqlpError } from '../errors.js';
import { isBlank, isIri, type Term } from '../rdf/term.js';
import type { Limits, Spark } from '../spark/client.js';
import { type Sql, statement } from '../spark/sql.js';
import type { Tables } from './tables.js';

/** The parts with the ids from 1 on, each the whole of a fixed term. */
export const FIXED_PARTS = FIXED_TERMS.map((term) => term.slice('<http://'.length, -1));
export const FIXED_CODES: ReadonlyMap<Term, string> = new Map(
  FIXED_TERMS.map((term, at) => [term, String(pairedCode({ head: at + 1, tail: 0, flags: ONE_PART }))]),
);

const CACHED_CHARACTERS = 8 << 20;
const LOOKUPS_PER_STATEMENT = 200_000;
/** Up to this many go into an IN, which lets Spark skip row groups. */
const MAX_LISTED = 100;
const NO_CODE = '';

interface Cut {
  head: string;
  tail?: string;
  flags: number;
}

export class Codes {
  private readonly codes = cache<Term>();
  private readonly parts = cache<number>();

  constructor(
    private readonly tables: Tables,
    private readonly spark: Spark,
  ) {}

  /** Leaves out literals, and terms that the dictionary cannot spell. Others may have a code that no quad uses. */
  async of(terms: Iterable<Term>, limits: Limits): Promise<Map<Term, string>> {
    const found = new Map<Term, string>();
    const open = new Map<Term, Cut[]>();
    for (const term of terms) {
      if (!isIri(term) && !isBlank(term)) continue;
      const code = FIXED_CODES.get(term) ?? this.codes.get(term);
      if (code === undefined) open.set(term, cutsOf(term));
      else if (code !== NO_CODE) found.set(term, code);
    }
    const texts = [...open.values()].flat().flatMap(({ head, tail }) => (tail === undefined ? [head] : [head, tail]));
    const ids = new Map<string, number[]>();
    for await (const [id, text] of this.partsWith('text', texts, limits)) ids.set(text, [...(ids.get(text) ?? []), id]);

    const candidates = [...open].map(([term, cuts]) => ({
      term,
      codes: [...new Set(cuts.flatMap((cut) => codesOf(cut, ids)))],
    }));
    const used = await this.usedAmong(
      candidates.flatMap(({ codes }) => (codes.length > 1 ? codes : [])),
      limits,
    );
    for (const { term, codes } of candidates) {
      const code = codes.length === 1 ? codes[0] : (codes.find((it) => used.has(it)) ?? NO_CODE);
      this.codes.set(term, code);
      if (code !== NO_CODE) found.set(term, code);
    }
    return found;
  }

  async termsOf(codes: Iterable<string>, limits: Limits): Promise<Map<string, Term>> {
    const split = Array.from(codes, (code) => ({ code, ...unpairCode(BigInt(code)) }));
    const texts = new Map<number, string | undefined>([[0, '']]);
    for (const { head, tail } of split) {
      for (const id of [head, tail]) if (!texts.has(id)) texts.set(id, FIXED_PARTS[id - 1] ?? this.parts.get(id));
    }
    const missing = [...texts.keys()].filter((id) => texts.get(id) === undefined).map(String);
    for await (const [id, text] of this.partsWith('id', missing, limits)) texts.set(id, text);
    return new Map(
      split.map(({ code, head, tail, flags }) => {
        const [start, end] = [texts.get(head), texts.get(tail)];
        if (start === undefined || end === undefined) {
          throw new SparqlpError(
            'store',
            `the warehouse is damaged: ${this.tables.parts.path} lacks a part of ${code}`,
          );
        }
        if (start.startsWith('_:')) return [code, start];
        const scheme = start[0] === '<' ? '' : flags & HTTPS ? '<https://' : '<http://';
        return [code, `${scheme}${start}${end}${flags & TRAILING_SLASH ? '/' : ''}>`];
      }),
    );
  }

  private async *partsWith(column: 'id' | 'text', values: string[], limits: Limits): AsyncGenerator<[number, string]> {
    const distinct = [...new Set(values)];
    for (let at = 0; at < distinct.length; at += LOOKUPS_PER_STATEMENT) {
      const wanted = distinct.slice(at, at + LOOKUPS_PER_STATEMENT);
      const query = statement((sql) => {
        const among = listSql(wanted, column === 'id' ? 'BIGINT' : 'STRING', sql);
        return `SELECT id, text FROM ${sql.files('parts', this.tables.parts)} WHERE ${column} IN ${among}`;
      });
      for (const [id, text] of await this.spark.rows<[bigint, string]>(query, limits)) {
        this.parts.set(Number(id), text);
        yield [Number(id), text];
      }
    }
  }

  /** The parts of two cuts of one IRI may all exist, but the data uses at most one of the codes. */
  private async usedAmong(codes: string[], limits: Limits): Promise<Set<string>> {
    if (codes.length === 0) return new Set();
    const query = statement((sql) => {
      const among = listSql(codes, 'BIGINT', sql);
      const inTriples = ['subject', 'predicate', 'object'].map(
        (column) => `SELECT ${column} FROM ${sql.files('triples', this.tables.triples)} WHERE ${column} IN ${among}`,
      );
      const inGraphs = `SELECT graph FROM ${sql.files('graphs', this.tables.graphs)} WHERE graph IN ${among}`;
      return [...inTriples, inGraphs].join(' UNION ');
    });
    return new Set((await this.spark.rows<[bigint]>(query, limits)).map(String));
  }
}

/** The right side of an IN. */
function listSql(values: string[], type: 'BIGINT' | 'STRING', sql: Sql): string {
  const rows = values.map((value) => [value]);
  if (rows.length > MAX_LISTED) return sql.rows({ value: type }, rows);
  return `(${values.map((value) => (type === 'STRING' ? sql.text(value) : `${BigInt(value)}L`)).join(', ')})`;
}

function cache<Key extends string | number>(): LRUCache<Key, string> {
  const sizeCalculation = (value: string, key: Key): number => 32 + value.length + String(key).length;
  return new LRUCache<Key, string>({ maxSize: CACHED_CHARACTERS, sizeCalculation });
}

/** Every way in which a load may have cut the term. */
function cutsOf(term: Term): Cut[] {
  if (isBlank(term)) return [{ head: term, flags: ONE_PART }];
  const bytes = Buffer.from(term);
  return SPLIT_STRATEGIES.map((strategy) => {
    const splitter = new IriSplitter(strategy);
    splitter.cut(bytes, 0, bytes.length);
    const { headStart, tailStart, tailEnd, flags } = splitter;
    const tail = flags & ONE_PART ? undefined : bytes.toString('utf8', tailStart, tailEnd);
    return { head: bytes.toString('utf8', headStart, tailStart), tail, flags };
  });
}

function codesOf({ head, tail, flags }: Cut, ids: Map<string, number[]>): string[] {
  const tails = tail === undefined ? [0] : (ids.get(tail) ?? []);
  return (ids.get(head) ?? []).flatMap((id) => tails.map((it) => String(pairedCode({ head: id, tail: it, flags }))));
}
