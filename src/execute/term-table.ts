import { ColumnBuilder } from '../columns/columns.js';
import { Interner } from '../dictionary/interner.js';
import { PAGE_MASK, PAGE_SIZE } from '../dictionary/page.js';
import type { TermList } from '../dictionary/term-list.js';
import { Kind } from '../expression/kind.js';
import { integerValue, toValue, type Value } from '../expression/value.js';
import type { ResultWriter } from '../output/writer.js';
import type { Term } from '../rdf/term.js';
import type { Store } from '../store/store.js';
import type { Budget } from './budget.js';

/** A Value and its strings, less their characters. */
const VALUE_BYTES = 120;
const LOCAL_TERM_BYTES = 48;
const REMEMBERED_VALUES = 1 << 16;
const MAX_SHORT_TEXT = 12;

/**
 * The terms of one query: the store's, under their positive ids, and under negative ids those that only the
 * query has. Equal terms always get the same id, so operators compare ids alone.
 */
export class TermTable {
  private locals: Interner | undefined;
  /** For each term in `locals`, its id: the store's when the store has it too. */
  private readonly localIds = new ColumnBuilder();
  private readonly localValues = new Map<number, Value>();
  /** Integers and short strings repeat, and spelling one takes far longer than finding it again. */
  private shortIds: Map<number | string, number> | undefined;

  constructor(
    private readonly store: Store,
    private readonly budget: Budget,
  ) {
    this.localIds.push(0);
  }

  /** For a constant of the query. */
  idOf(term: Term): number {
    return this.store.dictionary.idOf(term) || this.idOfComputed(term);
  }

  /** For a term that an expression made: those repeat, and are seldom in the store. */
  idOfComputed(term: Term): number {
    this.locals ??= new Interner();
    const local = this.locals.intern(term);
    if (local === this.localIds.length) {
      const { bytes, view, offsets } = this.locals.list;
      const [start, end] = [offsets[local], offsets[local + 1]];
      this.localIds.push(
        this.store.dictionary.terms.find(bytes, view, start, end, this.locals.hashes[local]) || -local,
      );
      this.budget.charge(LOCAL_TERM_BYTES + (end - start) * 1.5);
    }
    return this.localIds.ids[local];
  }

  /** 0 for none. */
  idOfValue(value: Value | undefined): number {
    if (value === undefined) return 0;
    if (value.isUnspelledInteger) return this.idOfInteger(value.number);
    if (value.kind !== Kind.string || value.text.length > MAX_SHORT_TEXT) return this.remember(value);
    return this.shortIds?.get(value.text) ?? this.rememberShort(value.text, value);
  }

  /** For a safe integer. */
  idOfInteger(integer: number): number {
    return this.shortIds?.get(integer) ?? this.rememberShort(integer, integerValue(integer));
  }

  private rememberShort(key: number | string, value: Value): number {
    const id = this.remember(value);
    this.shortIds ??= new Map();
    if (this.shortIds.size < REMEMBERED_VALUES) this.shortIds.set(key, id);
    return id;
  }

  /** The value is remembered, up to a number, since a later step often reads it. */
  private remember(value: Value): number {
    const id = this.idOfComputed(value.term);
    if (id < 0 && this.localValues.size < REMEMBERED_VALUES) this.localValues.set(id, value);
    return id;
  }

  termOf(id: number): Term {
    return id > 0 ? this.store.dictionary.termOf(id) : (this.locals as Interner).list.textOf(-id);
  }

  /** A stored term is parsed once, and its value kept with its page. */
  value(id: number): Value | undefined {
    if (id <= 0) return id === 0 ? undefined : (this.localValues.get(id) ?? toValue(this.termOf(id)));
    const page = this.store.dictionary.terms.pageOf(id);
    if (page.values === undefined) {
      page.values = new Array(PAGE_SIZE).fill(undefined);
      this.store.cache.charge(page, PAGE_SIZE * VALUE_BYTES + page.length);
    }
    const values = page.values as (Value | undefined)[];
    values[id & PAGE_MASK] ??= toValue(page.textOf(id & PAGE_MASK));
    return values[id & PAGE_MASK];
  }

  /** A number to sort by that does not depend on the order in which the query made its terms. */
  tieBreaker(id: number): number {
    return id >= 0 ? id : (this.locals as Interner).hashes[-id];
  }

  /** The first byte of a term's text, or of a triple term the code of `(`. */
  sigilOf(id: number): number {
    const list = this.listWith(id);
    const start = list.offsets[entryOf(id)];
    const first = list.bytes[start];
    return first === Sigil.iri && list.bytes[start + 1] === Sigil.iri ? Sigil.triple : first;
  }

  /** Three from `offset` on, as one number. Past the term's end they are 0, and so is its last byte, which closes it. */
  threeBytesOf(id: number, offset: number): number {
    if (id === 0) return 0;
    const { bytes, offsets } = this.listWith(id);
    const start = offsets[entryOf(id)] + offset;
    const end = offsets[entryOf(id) + 1] - 1;
    let number = 0;
    for (let at = start; at < start + 3; at++) number = (number << 8) | (at < end ? bytes[at] : 0);
    return number;
  }

  write(writer: ResultWriter, column: number, id: number): void {
    const list = this.listWith(id);
    const entry = entryOf(id);
    writer.term(column, list, list.offsets[entry], list.offsets[entry + 1]);
  }

  /** Inside a write: adds the query's own terms among `columns` to the store, and puts their new ids in place. */
  persist(columns: Int32Array[]): void {
    const wanted = new Interner();
    const numbers = new Int32Array(this.localIds.length);
    for (const column of columns) {
      for (const id of column) if (id < 0) numbers[-id] ||= wanted.intern(this.termOf(id));
    }
    if (wanted.size === 0) return;
    const ids = this.store.dictionary.add(wanted);
    for (const column of columns) {
      for (let row = 0; row < column.length; row++) if (column[row] < 0) column[row] = ids[numbers[-column[row]]];
    }
  }

  private listWith(id: number): TermList {
    return id > 0 ? this.store.dictionary.terms.listWith(id) : (this.locals as Interner).list;
  }
}

function entryOf(id: number): number {
  return id > 0 ? id & PAGE_MASK : -id;
}

export const Sigil = { iri: 0x3c, blank: 0x5f, literal: 0x22, triple: 0x28 } as const;
