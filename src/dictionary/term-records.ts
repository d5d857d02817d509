// The stored form of terms; docs/storage.md describes it. An IRI is its flags and two part ids. Any other
// term is spelled out, less a literal's datatype or language, which is a part too.
import { type ByteBuilder, ByteReader, viewOf } from '../columns/byte-builder.js';
import { GREATER_THAN, LESS_THAN } from '../rdf/term-bytes.js';
import { HTTPS, type IriParts, ONE_PART, TRAILING_SLASH } from './iri-code.js';
import { PAGE_MASK, type RecordFormat, type Records } from './page.js';
import type { PagedList } from './paged-list.js';
import type { TermList } from './term-list.js';

/** A record starts with an IRI's flags, which are below this, or with this for spelled-out text. */
export const SPELLED = 8;

const SCHEMES = viewOf(Buffer.from('<http://<https://'));

export function writeIri(to: ByteBuilder, flags: number, head: number, tail: number): void {
  to.byte(flags);
  to.varint(head);
  if (!(flags & ONE_PART)) to.varint(tail);
}

/** `suffix` is a part id, or 0. */
export function writeSpelled(to: ByteBuilder, source: DataView, start: number, end: number, suffix: number): void {
  to.byte(SPELLED);
  to.varint(suffix);
  writePart(to, source, start, end);
}

export function writePart(to: ByteBuilder, source: DataView, start: number, end: number): void {
  to.varint(end - start);
  to.append(source, start, end);
}

function skipText(records: ByteReader): void {
  records.skip(records.varint());
}

function copyText(records: Records, to: TermList): void {
  const length = records.varint();
  to.append(records.view, records.at, records.at + length);
  records.skip(length);
}

export const PART_RECORDS: RecordFormat = { skip: skipText, spell: copyText };

function copyEntry({ view, offsets }: TermList, id: number, to: TermList): void {
  to.append(view, offsets[id & PAGE_MASK], offsets[(id & PAGE_MASK) + 1]);
}

function keepsScheme({ bytes, offsets }: TermList, head: number): boolean {
  const start = offsets[head & PAGE_MASK];
  return start < offsets[(head & PAGE_MASK) + 1] && bytes[start] === LESS_THAN;
}

export class TermRecords implements RecordFormat {
  constructor(private readonly parts: PagedList) {}

  skip(records: Records): void {
    const flags = records.varint();
    records.varint();
    if (flags === SPELLED) skipText(records);
    else if (!(flags & ONE_PART)) records.varint();
  }

  spell(records: Records, to: TermList): void {
    const flags = records.varint();
    const part = records.varint();
    if (flags === SPELLED) {
      copyText(records, to);
      if (part !== 0) this.copyPart(part, to);
      return;
    }
    const heads = this.parts.listWith(part);
    if (flags & HTTPS) to.append(SCHEMES, 8, 17);
    else if (!keepsScheme(heads, part)) to.append(SCHEMES, 0, 8);
    copyEntry(heads, part, to);
    if (!(flags & ONE_PART)) this.copyPart(records.varint(), to);
    if (flags & TRAILING_SLASH) to.byte(0x2f);
    to.byte(GREATER_THAN);
  }

  private copyPart(id: number, to: TermList): void {
    copyEntry(this.parts.listWith(id), id, to);
  }
}

/** For each record of a block, the parts of its IRI; undefined for other terms. */
export function readIriParts(records: Buffer): (IriParts | undefined)[] {
  const reader = new ByteReader(records);
  const found: (IriParts | undefined)[] = [];
  while (reader.at < records.length) {
    const flags = reader.varint();
    const head = reader.varint();
    if (flags === SPELLED) {
      skipText(reader);
      found.push(undefined);
    } else {
      found.push({ flags, head, tail: flags & ONE_PART ? 0 : reader.varint() });
    }
  }
  return found;
}
