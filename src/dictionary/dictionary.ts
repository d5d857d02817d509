import { ByteBuilder } from '../columns/byte-builder.js';
import { ColumnBuilder, rowNumbers } from '../columns/columns.js';
import type { Term } from '../rdf/term.js';
import { closingQuote, QUOTE, startsIri } from '../rdf/term-bytes.js';
import type { BlockCache } from '../storage/block-cache.js';
import type { Database } from '../storage/database.js';
import type { Tables } from '../storage/tables.js';
import { FIXED_TERMS } from './fixed-terms.js';
import { Interner } from './interner.js';
import { type IriParts, ONE_PART } from './iri-code.js';
import { IriSplitter, type SplitStrategy } from './iri-split.js';
import { PAGE_BITS } from './page.js';
import { PagedList } from './paged-list.js';
import { hashTerm } from './term-hash.js';
import { PART_RECORDS, readIriParts, SPELLED, TermRecords, writeIri, writePart, writeSpelled } from './term-records.js';

const REMEMBERED_IDS = 1 << 14;
const REMEMBERED_TERM_LENGTH = 512;
const scratch = new ByteBuilder();

/** The two-way map between terms and dense ids. Terms are only ever added, until a new layout renumbers them. */
export class Dictionary {
  readonly terms: PagedList;
  readonly parts: PagedList;
  /** Queries name the same predicates and classes again and again. */
  private readonly recent = new Map<Term, number>();

  constructor(
    private readonly database: Database,
    tables: Tables,
    cache: BlockCache,
  ) {
    this.parts = new PagedList(database, tables, cache, 'parts', PART_RECORDS);
    this.terms = new PagedList(database, tables, cache, 'terms', new TermRecords(this.parts));
  }

  /** The highest id. */
  get size(): number {
    return this.terms.size;
  }

  /** How new IRIs are split. Lookups go by the whole term, so IRIs split in other ways stay valid. */
  get split(): SplitStrategy {
    return this.database.setting<SplitStrategy>('split') ?? 'last-slash';
  }

  set split(strategy: SplitStrategy) {
    this.database.set('split', strategy);
  }

  termOf(id: number): Term {
    return this.terms.textOf(id);
  }

  /** 0 for a term that the store has never held. */
  idOf(term: Term): number {
    const remembered = this.recent.get(term);
    if (remembered !== undefined) return remembered;
    scratch.length = 0;
    scratch.text(term);
    const { bytes, view, length } = scratch;
    const id = this.terms.find(bytes, view, 0, length, hashTerm(bytes, view, 0, length));
    if (id !== 0 && term.length <= REMEMBERED_TERM_LENGTH) {
      if (this.recent.size === REMEMBERED_IDS) this.recent.clear();
      // Decoded again, since `term` may be a slice that would keep a whole request alive.
      this.recent.set(bytes.toString('utf8', 0, length), id);
    }
    return id;
  }

  /** The parts of each term from id 1 on, in order; undefined for a term that is no IRI. */
  *iriParts(): Generator<IriParts | undefined> {
    if (this.size === 0) return;
    for (let block = 0; block <= this.size >>> PAGE_BITS; block++) yield* readIriParts(this.terms.recordsOf(block));
  }

  /**
   * Adds the terms that are new, and returns the id of each of the interner's terms.
   * @param arrange puts the new terms, given by their ids in the interner, in the order to number them in
   */
  add(interner: Interner, arrange: (locals: Int32Array) => Int32Array = (locals) => locals): Int32Array {
    if (this.size === 0) this.addFixedTerms();
    const ids = this.terms.findAll(interner);
    this.append(interner, arrange(missing(ids)), ids);
    return ids;
  }

  /** The ids of terms given as text, adding the new ones. */
  addTerms(terms: Term[]): number[] {
    const interner = new Interner();
    const locals = terms.map((term) => interner.intern(term));
    const ids = this.add(interner);
    return locals.map((local) => ids[local]);
  }

  /** Removes every term, for a new layout to add them again in its own order. */
  clear(): void {
    this.terms.clear();
    this.parts.clear();
    this.forget();
  }

  catchUp(): void {
    this.terms.catchUp();
    this.parts.catchUp();
  }

  forget(): void {
    this.terms.forget();
    this.parts.forget();
    this.recent.clear();
  }

  private append(interner: Interner, locals: Int32Array, ids: Int32Array): void {
    if (locals.length === 0) return;
    const { bytes, view, offsets } = interner.list;
    const splitter = new IriSplitter(this.split);
    const parts = new Interner();
    // By local id. Of a spelled-out term, `heads` has the suffix part and `tails` the end of the text.
    const flags = new Uint8Array(ids.length);
    const heads = new Int32Array(ids.length);
    const tails = new Int32Array(ids.length);
    for (const local of locals) {
      const start = offsets[local];
      const end = offsets[local + 1];
      if (startsIri(bytes, start)) {
        splitter.cut(bytes, start, end);
        flags[local] = splitter.flags;
        heads[local] = parts.internBytes(bytes, view, splitter.headStart, splitter.tailStart);
        if (splitter.flags & ONE_PART) continue;
        tails[local] = parts.internBytes(bytes, view, splitter.tailStart, splitter.tailEnd);
      } else {
        const textEnd = bytes[start] === QUOTE ? closingQuote(bytes, end) + 1 : end;
        flags[local] = SPELLED;
        if (textEnd < end) heads[local] = parts.internBytes(bytes, view, textEnd, end);
        tails[local] = textEnd;
      }
    }
    const partIds = this.addParts(parts);
    this.terms.append(interner, locals, ids, (local, to) => {
      if (flags[local] === SPELLED) writeSpelled(to, view, offsets[local], tails[local], partIds[heads[local]]);
      else writeIri(to, flags[local], partIds[heads[local]], partIds[tails[local]]);
    });
  }

  private addParts(parts: Interner): Int32Array {
    const { view, offsets } = parts.list;
    const ids = this.parts.findAll(parts);
    this.parts.append(parts, missing(ids), ids, (local, to) => writePart(to, view, offsets[local], offsets[local + 1]));
    return ids;
  }

  /** Each is one part, with the id of its term, so its 64-bit code is fixed too. */
  private addFixedTerms(): void {
    const terms = new Interner();
    const parts = new Interner();
    for (const term of FIXED_TERMS) {
      terms.intern(term);
      parts.intern(term.slice('<http://'.length, -1));
    }
    this.addParts(parts);
    const ids = rowNumbers(terms.size + 1);
    this.terms.append(terms, ids.slice(1), ids, (id, to) => writeIri(to, ONE_PART, id, 0));
  }
}

function missing(ids: Int32Array): Int32Array {
  const locals = new ColumnBuilder();
  for (let local = 1; local < ids.length; local++) if (ids[local] === 0) locals.push(local);
  return locals.build();
}
